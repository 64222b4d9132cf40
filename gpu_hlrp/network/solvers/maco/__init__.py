"""Ting and Chen's multiple ant colony algorithm (2013), which both of Sun's papers compare with. A reconstruction."""

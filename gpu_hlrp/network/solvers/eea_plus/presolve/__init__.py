"""Puts an instance in the form that is best to search."""

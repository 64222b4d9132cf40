"""A hub network's files, one format to a module."""

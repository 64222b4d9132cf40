"""A cross-dock's files, one format to a module."""

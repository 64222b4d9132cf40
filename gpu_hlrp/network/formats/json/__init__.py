"""A network in our own JSON."""

"""The steps of each paper's algorithm."""

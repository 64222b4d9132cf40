"""Sweeps: running their jobs, and comparing the results."""

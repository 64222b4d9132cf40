"""The cross-dock's solvers."""

"""The kernels that several of the cross-dock's solvers share."""

TWINS = {"numpy": ".numpy_twins"}

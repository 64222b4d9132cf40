"""The kernels that several solvers share: plain functions over integer arrays, written once for all hardware."""

TWINS = {"numpy": ".numpy_twins", "cpu": ".cpu_twins"}

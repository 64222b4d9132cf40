"""The kernels of the cross-dock problem."""

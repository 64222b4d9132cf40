"""The second problem: routing and scheduling the trucks of a cross-dock. Its kernels are in `kernels/crossdock`."""

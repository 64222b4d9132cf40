"""The kernels of `eea_plus`: hub and route symbionts whose best combinations are annealed."""

"""The default solver: hub and route symbionts whose best combinations are annealed."""

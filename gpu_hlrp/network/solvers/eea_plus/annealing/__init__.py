"""Simulated annealing of routes: one proposal at a time in a trajectory, or many in a round."""

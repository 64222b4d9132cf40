"""The islands of a small network, on which plans and hub sets evolve together."""

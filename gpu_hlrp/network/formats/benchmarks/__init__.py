"""The formats of the public benchmarks."""

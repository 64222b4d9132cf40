# Numba, threaded and vectorised.
name: cpu
threads: null  # on cpu; null for every core
device: null  # on cuda; null for the current one

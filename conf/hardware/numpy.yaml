# NumPy alone, with nothing to compile.
name: numpy
threads: null  # on cpu; null for every core
device: null  # on cuda; null for the current one

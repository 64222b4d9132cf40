# numba.cuda kernels over CuPy arrays.
name: cuda
threads: null  # on cpu; null for every core
device: null  # on cuda; null for the current one

# A working GPU if there is one, else cpu.
name: auto
threads: null  # on cpu; null for every core
device: null  # on cuda; null for the current one

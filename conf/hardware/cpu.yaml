# Compiled, threaded and vectorised.
name: cpu
threads: null  # the most that a run uses; null for every core that it may use
device: null  # on cuda; null for the current one

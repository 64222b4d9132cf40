# @package _global_
# Jobs side by side on this machine. They share out its cores and GPUs.
defaults:
  - override /hydra/launcher: joblib

hydra:
  launcher:
    n_jobs: -1  # one for each core; jobs wait for a free GPU
    batch_size: 1

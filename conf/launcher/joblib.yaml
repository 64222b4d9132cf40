# @package _global_
# Jobs side by side on this machine. They share out its cores and GPUs.
defaults:
  - override /hydra/launcher: joblib

hydra:
  launcher:
    n_jobs: -1  # one for each core; with GPUs, set it to their number
    batch_size: 1

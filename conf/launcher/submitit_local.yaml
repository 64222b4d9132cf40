# @package _global_
# Rehearses a Slurm sweep on this machine. It starts all jobs at once, and they wait for a free GPU.
defaults:
  - override /hydra/launcher: submitit_local

hydra:
  launcher:
    cpus_per_task: 1
    timeout_min: 60

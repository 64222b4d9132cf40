# @package _global_
# A Slurm job array. Add hydra.launcher.partition=NAME, and hydra.launcher.gpus_per_node=1 for a GPU each.
defaults:
  - override /hydra/launcher: submitit_slurm

hydra:
  launcher:
    cpus_per_task: 4
    mem_gb: 8
    timeout_min: 60

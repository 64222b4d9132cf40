# @package _global_
# A Ray cluster: the one at hydra.launcher.ray.init.address, or else a new one on this machine.
defaults:
  - override /hydra/launcher: ray

hydra:
  launcher:
    ray:
      init:
        include_dashboard: false
      remote:
        num_cpus: 1
        # 1 if jobs use a GPU
        num_gpus: ${gpus_for_a_job:${oc.select:hardware.name,auto},${hydra.launcher.ray.init.address}}

# @package _global_
# Searches settings for the cheapest plan, as in 'solver.mutation_rate=interval(0,0.3)'. An infeasible run is worst.
defaults:
  - override /hydra/sweeper: optuna

report: false

hydra:
  sweeper:
    direction: minimize
    n_trials: 20
    n_jobs: 1  # trials at a time, with a launcher that runs them side by side
    sampler:
      seed: 1

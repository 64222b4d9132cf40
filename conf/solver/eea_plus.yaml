# The endosymbiotic search with annealing. It adapts to its budget, so there is nothing to tune.
name: eea_plus
islands: null  # null: enough to fill the hardware
symbiosis: true  # false: the improvement step alone

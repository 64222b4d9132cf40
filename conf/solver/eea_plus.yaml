# The endosymbiotic search with annealing. It adapts to its budget, so there is nothing to tune.
name: eea_plus
islands: null  # null: enough to fill the hardware
proposals: null  # side by side in a round; null: a small network has no rounds, and a large one as many as suit it
symbiosis: true  # false: the improvement step alone

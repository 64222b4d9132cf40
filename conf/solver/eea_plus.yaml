# The endosymbiotic search with ruin and recreate. It adapts to its budget, so there is nothing to tune.
name: eea_plus
islands: null  # null: enough to fill the hardware
symbiosis: true  # false: the improvement step alone, restarted from new hub sets

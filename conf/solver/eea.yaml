# The endosymbiotic evolutionary algorithm, with the settings of Sun for a network and of Lee et al. for a cross-dock.
name: eea
islands: null  # null: enough to fill the hardware
schedule: tiles  # tiles: all disjoint neighbourhoods at once; one: one a generation, as in the paper
side: 10  # of each torus
crossover_rate: null  # null: 0.8 for a network, 0.7 for a cross-dock
mutation_rate: null  # null: 0.05 and 0.01

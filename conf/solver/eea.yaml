# Sun's endosymbiotic evolutionary algorithm, with the paper's settings.
name: eea
islands: null  # null: enough to fill the hardware
schedule: tiles  # tiles: all disjoint neighbourhoods at once; one: one a generation, as in the paper
side: 10  # of each of the three tori
crossover_rate: 0.8
mutation_rate: 0.05

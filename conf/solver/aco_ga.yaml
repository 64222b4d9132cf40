# Sun's ants for hubs and allocation with a GA for routes, with the paper's settings.
name: aco_ga
islands: null  # null: enough to fill the hardware
ants: 50
greed: 0.6  # q0: how often an ant takes the best choice and draws no lot
evaporation: 0.1
population: 100
crossover_rate: 0.8
mutation_rate: 0.1
generations: 10  # of the GA after each round of ants; the paper gives no number

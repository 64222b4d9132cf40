# Lopes, Ferreira and Santos's GA with route copy crossover. These settings are ours.
name: hybrid_ga
islands: null  # null: enough to fill the hardware
population: 48
offspring: 8  # in a generation
hub_search_rate: 0.5
run_stall: 300  # generations with no gain, after which a new population is founded

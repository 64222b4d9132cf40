# Yang, Bostel and Dejax's memetic algorithm, with the paper's settings.
name: memetic
islands: null  # null: enough to fill the hardware
variant: ma2  # ma1: no mutation, and local search on every child
population: 200
crossover_rate: 0.8
mutation_rate: 0.7
reach: 12  # local search tries the places beside this many near customers, up to 63; the paper tries all
# A run ends at either of these, and a new one begins while the budget lasts.
run_length: 200
run_stall: 100

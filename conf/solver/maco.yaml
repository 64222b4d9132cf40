# Three ant colonies for hubs, allocation and routes, with the ant settings of Sun's ACO+GA paper.
name: maco
islands: null  # null: enough to fill the hardware
ants: 50
greed: 0.6  # q0: how often an ant takes the best choice and draws no lot
evaporation: 0.1
local_search: true  # for each generation's best ant; false leaves only the 2-opt that all get

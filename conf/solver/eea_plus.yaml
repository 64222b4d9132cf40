# The endosymbiotic search with annealing. It adapts to its budget, so there is nothing that must be tuned.
name: eea_plus
islands: null  # null: enough to fill the hardware
proposals: null  # side by side in a round; null: a small network has no rounds, and a large one as many as suit it
symbiosis: true  # false: the improvement step alone

# The rest is for networks. These phases take their shares of the budget in turn, and the best plans get what is left.
hub_choice_share: 0.04  # for choosing hubs by estimates
hub_choice_share_if_large: 0.12  # in place of that, in rounds, with a first echelon, and with trucks or periods beyond 700 customers
restart_share: 0.3  # for routing the results of further hub choices
trial_share: 0.2  # for trying hub sets that are a step from the best
race_share: 0.15  # for annealing the best hub sets anew, so that each gets a fair price
halving_share: 0.3  # in place of that before a long cooling: the best four race, and then the best two
rival_share: 0.04  # for changing one hub of the winner, after a long cooling

# The length of one generation, as a share of the budget. Most also have a cap that grows with the network.
restart_length: 0.015
trial_length: 0.0033
race_length: 0.025
crossing_length: 0.005
reheat_length: 0.05  # now and then, between crossings
rival_length: 0.01

race_margin: 0.025  # how much dearer than the best a plan may be and still race, as a share of the running cost

# Temperatures, as shares of what a mean leg costs.
hot: 2.5  # a cooling from here forgets the routes
warm: 0.5  # and from here it only mends them
cold: 0.02
hot_in_rounds: 2.0  # where a mean leg is one between two stops. Under most rules, this and the next count 1.75 times, unless customers may be left out. One hub's routes may start cooler
cold_in_rounds: 0.04
stages: 10  # of a cooling in rounds. Between them come a merge of the islands, a repair, and in a long one a revision of the hubs
softness: 0.03  # of the capacity in rounds, at first: a share of a vehicle, times the root of a route's stops. 0 keeps it hard

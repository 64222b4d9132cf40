# Symbionts that meet their neighbours, with no endosymbionts. The rates and tori are eea's.
name: sna
islands: null  # null: enough to fill the hardware
schedule: tiles
side: 10
crossover_rate: null  # null: 0.8 for a network, 0.7 for a cross-dock
mutation_rate: null  # null: 0.05 and 0.01

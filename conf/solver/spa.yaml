# Symbionts that meet anyone, with no endosymbionts. The settings are eea's, so that only that differs.
name: spa
islands: 1
schedule: tiles
side: 10
crossover_rate: 0.8
mutation_rate: 0.05

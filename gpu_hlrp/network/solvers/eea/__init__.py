"""Sun's endosymbiotic evolutionary algorithm (2015), and the two symbiotic baselines of Lee, Lim and Ko (2019)."""

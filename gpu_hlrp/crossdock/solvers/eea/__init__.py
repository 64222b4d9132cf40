"""Lee, Lim and Ko's endosymbiotic evolutionary algorithm (2019), and their two symbiotic baselines."""

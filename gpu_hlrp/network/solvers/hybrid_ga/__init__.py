"""Lopes, Ferreira and Santos's hybrid genetic algorithm (2016). All but its crossover is a reconstruction."""

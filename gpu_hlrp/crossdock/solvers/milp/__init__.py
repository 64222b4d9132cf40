"""The exact model of Lee, Lim and Ko (2019) on HiGHS, and their monolithic baseline."""

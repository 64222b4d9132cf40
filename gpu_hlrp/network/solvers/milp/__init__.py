"""The exact models of Sun (2015) and of Yang, Bostel and Dejax (2019), on HiGHS."""

# Branch and bound on HiGHS, which proves how good a plan is.
name: milp
formulation: null  # for a network: yang, the default, or sun
valid_inequalities: null  # for a network: true, the default, or false to leave out those of Yang et al.
warm_up: 2000  # iterations of eea_plus for a plan to start from, within a tenth of the time limit
export: null  # an .mps or .lp file to write the model to

# For a cross-dock: the MILP with every route going counter-clockwise around the dock. A baseline; it proves no bound.
name: sweep_milp
warm_up: 2000
export: null

"""Annealing where a customer's hub cannot be priced by its own routes and flows: with trucks, periods or an echelon.

An island holds one plan, with a walker for each period. Those anneal side by side with every customer's hub held. In
between come rounds of the moves that change hubs, in all periods, on the lanes and in the echelon at once.
"""

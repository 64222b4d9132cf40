"""The first echelon under search: each open hub's size, its sources and its trunks, and the coverage.

These decisions stand still while customers move, and each gives the hubs a room that may be overdrawn at a penalty. So a
customer's move is priced in a few steps. In between, `replanning` fits the decisions to the loads.
"""

"""The first echelon under search: each open hub's size, its sources and its trunks, and the coverage.

These decisions stand still while customers move. Each gives the hubs a room that may be overdrawn at a penalty, so a
customer's move is priced in a few steps. In between, `replanning` fits the decisions to the loads.
"""

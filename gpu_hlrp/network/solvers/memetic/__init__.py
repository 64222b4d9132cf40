"""Yang, Bostel and Dejax's memetic algorithm.

Their vector A(x) is a tour, and H(x) names the hub at each of its places. Here a chromosome is the tour and each
customer's hub, and the tour is kept sorted by hub, which changes no route.
"""

"""The fields that sum up a route. A proposal keeps a copy of them for each route that it touches, under rules."""

# `along` holds for the route unless it IS_STALE. START is scratch.
LOAD, SIZE, LENGTH, IS_STALE, START = range(5)
PLAIN_FIELDS = 5
# With rules, its type of vehicle, what `drive` finds, its cost, and its faults against the type's limits.
VEHICLE, DURATION, WARP, FINE_LENGTH, GAPS, BILL, OVERLOAD, OVERRUN = range(5, 13)
POST = 13  # in a plan: 1 + the place in the fleet that it takes, or 0
PIN, IS_CHANGED = 14, 15  # in a proposal: 1 + a type that it must have for now, or 0; and whether it is not the plan's
FIELDS = 16

"""The rules that a route must keep, one to a file. `protocol` says what such a file gives.

A network holds only the rules that its instance has, so its kernels are compiled without the others.
"""

from .capacity import Capacity
from .max_distance import MaxDistance
from .max_stops import MaxStops
from .missing_roads import MissingRoads
from .protocol import OrderRule, StopRule
from .timing import Timing

STOP_RULES: tuple[type[StopRule], ...] = Capacity, MaxStops  # the capacity comes first
ORDER_RULES: tuple[type[OrderRule], ...] = Timing, MaxDistance, MissingRoads

"""The rules that a route must keep, one to a file. `protocol` says what such a file gives.

A network holds only the rules that its instance has, so its kernels are compiled without the others.
"""

from .allowed_types import AllowedTypes
from .capacity import Capacity
from .day_timing import DayTiming
from .empty_leg import EmptyLeg
from .max_distance import MaxDistance
from .max_duration import MaxDuration
from .max_stops import MaxStops
from .max_trips import MaxTrips
from .missing_roads import MissingRoads
from .mixed_load import MixedLoad
from .protocol import OrderRule, SumRule
from .timing import Timing
from .volume import Volume
from .wages import PaidService, SlowRoads

# The capacity comes first.
SUM_RULES: tuple[type[SumRule], ...] = Capacity, MaxStops, Volume, AllowedTypes, PaidService
LEG_RULES = MaxDuration, MaxDistance
ORDER_RULES: tuple[type[OrderRule], ...] = Timing, DayTiming, MaxTrips, MissingRoads, MixedLoad, EmptyLeg, SlowRoads
RULES = *SUM_RULES, *LEG_RULES, *ORDER_RULES

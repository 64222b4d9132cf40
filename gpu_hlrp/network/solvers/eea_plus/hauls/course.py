"""What changes in the course of one cooling: the temperature, the ramps of trucks, and the moves between hubs."""

import math
from typing import NamedTuple

import numpy as np

from .....engine.cooling import Cooling, level_of
from ....kernels.lanes import WHOLE_TRUCKS
from ..annealing import trajectory
from .steps import Turn

_LAST_STEEPNESS = 512
_LONGEST_INTERVAL = 32
_PRICED_PERIODS = 0.12  # the share of the other periods that a move prices before it is given up
_FEW_MOVES = 8  # in a round. Beyond one for each customer, most winners would meet
_REPLANNINGS = 4  # of the echelon, in a turn
_MOVES_PER_WAY = 7  # for each try at other ways between the hubs
# A change of hubs that many periods share is accepted only while routes are still hot. So with periods, a cooling
# spends most of its time above this share of its first temperature.
_FREEZING = 0.2
# Parts of a cooling:
_LINGERS_UNTIL = 0.7
_WHOLE_TRUCKS_FROM = 0.6
_LATE_FROM = 0.6  # overload must go for good
_SETTLED_FROM, _SETTLED_IN_PERIODS_FROM = 0.95, 0.8  # no customer changes hubs


class Course(NamedTuple):
    interval: int  # iterations between an island's own turns
    rounds: int  # of moves, in each of those
    moves: int  # in a round
    first_steepness: float
    has_periods: bool

    @classmethod
    def of(cls, customers: int, periods: int, may_move: bool, most_moves: int) -> "Course":
        """For so many customers in a mean period."""
        interval = min(max(customers // 16, 2), _LONGEST_INTERVAL)
        # A large network has few borders between hubs for its size, and every period takes part in a move.
        for_each_of_a_period = max(np.clip(600 / customers, 0.6, 2), min(periods / 2, 8))
        moves = interval * trajectory.STEPS * for_each_of_a_period / (1 + _PRICED_PERIODS * (periods - 1))
        rounds = math.ceil(moves / min(most_moves, max(customers, _FEW_MOVES)))
        # The first ramps are as wide as a few customers' flows on a lane.
        return cls(
            interval, rounds * may_move, math.ceil(moves / rounds), float(np.clip(customers / 50, 5, 16)), periods > 1
        )

    def level(self, cooling: Cooling, used: float) -> int:
        """Of the temperature, when that part of the cooling is over."""
        first, last = cooling.first_level, cooling.last_level
        bend = first + (level_of(_FREEZING) - level_of(1) if self.has_periods else (last - first) * _LINGERS_UNTIL)
        return round(np.interp(used, (0, _LINGERS_UNTIL, 1), (first, min(bend, max(first, last)), last)))

    def rounds_at(self, used: float) -> int:
        return 0 if used >= (_SETTLED_IN_PERIODS_FROM if self.has_periods else _SETTLED_FROM) else self.rounds

    def turn(self, level: int, used: float, key: int, iteration: int, is_judged: bool) -> Turn:
        steepness = self.first_steepness * (_LAST_STEEPNESS / self.first_steepness) ** (used / _WHOLE_TRUCKS_FROM)
        return Turn(
            key=key,
            iteration=iteration,
            is_first=0,
            is_judged=int(is_judged),
            is_late=int(used >= _LATE_FROM),
            changes_of_ways=math.ceil(self.rounds_at(used) * self.moves / _MOVES_PER_WAY),
            replannings=_REPLANNINGS,
            level=level,
            steepness=round(steepness) if used < _WHOLE_TRUCKS_FROM else WHOLE_TRUCKS,
        )

"""What changes in the course of one cooling: the temperature, the ramps of trucks, and the moves between hubs."""

import math
from typing import NamedTuple

import numpy as np

from .....engine.cooling import level_of
from ....kernels.lanes import STEPS
from ..annealing import trajectories
from .steps import Turn

_COLD = 0.02
_LAST_STEEPNESS = 512
_LONGEST_INTERVAL = 32
_FOLLOWERS = 0.12  # the share of the other periods that a move prices before it is given up
_FEW_MOVES = 8  # in a round. Beyond one for each customer, most winners would meet
_MOVES_PER_WAY = 7  # for each try at other ways between the hubs
# Hubs that many periods share freeze well above the routes, so such a cooling lingers above this share of its heat.
_FREEZING = 0.2
# Parts of a cooling:
_LINGERS_UNTIL = 0.7
_STEPS_FROM = 0.6  # trucks are whole
_LATE_FROM = 0.6  # overload must go for good
_SETTLED_FROM, _SETTLED_IN_PERIODS_FROM = 0.95, 0.8  # no customer changes hubs


class Course(NamedTuple):
    interval: int  # iterations between a chain's own turns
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
        moves = interval * trajectories.STEPS * for_each_of_a_period / (1 + _FOLLOWERS * (periods - 1))
        rounds = math.ceil(moves / min(most_moves, max(customers, _FEW_MOVES)))
        # The first ramps are as wide as a few customers' flows on a lane.
        return cls(
            interval, rounds * may_move, math.ceil(moves / rounds), float(np.clip(customers / 50, 5, 16)), periods > 1
        )

    def level(self, heat: float, used: float) -> int:
        """Of the temperature, when that part of a cooling from this heat is over."""
        bend = heat * _FREEZING if self.has_periods else heat * (_COLD / heat) ** _LINGERS_UNTIL
        return level_of(float(np.exp(np.interp(used, (0, _LINGERS_UNTIL, 1), np.log((heat, bend, _COLD))))))

    def rounds_at(self, used: float) -> int:
        return 0 if used >= (_SETTLED_IN_PERIODS_FROM if self.has_periods else _SETTLED_FROM) else self.rounds

    def turn(self, heat: float, used: float, key: int, iteration: int, is_judged: bool) -> Turn:
        steepness = self.first_steepness * (_LAST_STEEPNESS / self.first_steepness) ** (used / _STEPS_FROM)
        return Turn(
            key=key,
            iteration=iteration,
            is_first=0,
            is_judged=int(is_judged),
            is_late=int(used >= _LATE_FROM),
            changes_of_ways=math.ceil(self.rounds_at(used) * self.moves / _MOVES_PER_WAY),
            level=self.level(heat, used),
            steepness=round(steepness) if used < _STEPS_FROM else STEPS,
        )

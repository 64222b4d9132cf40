"""The best times for given routes, doors and transfers: a linear program."""

import math
from itertools import pairwise

import numpy as np

from ...engine.highs import Highs
from ...engine.program import Program, times
from .instance import INBOUND, CrossDock
from .plan import Design
from .timetable import retimed


def with_best_waits(dock: CrossDock, design: Design) -> Design:
    """Events are the start of service at each site, and then each truck's start at its door."""
    sites = len(dock.amount)
    gaps: list[tuple[int, int, float]] = []  # one event, a later one, and the least gap
    busy = [dock.handling[truck.stops].sum() for truck in design.trucks]
    last_at: dict[tuple[int, int], int] = {}
    for place, truck in enumerate(design.trucks):
        first, last = truck.stops[0], truck.stops[-1]
        gaps += [(one, next_, dock.service[one] + dock.travel[one, next_]) for one, next_ in pairwise(truck.stops)]
        if truck.side == INBOUND:
            gaps += [
                (0, first, dock.travel[0, first]),
                (last, sites + place, dock.service[last] + dock.travel[last, 0]),
            ]
        else:
            gaps.append((sites + place, first, busy[place] + dock.travel[0, first]))
        if (before := last_at.get((truck.side, truck.door))) is not None:
            gaps.append((sites + before, sites + place, busy[before] + dock.changeover))
        last_at[truck.side, truck.door] = place
    pairs = dict.fromkeys((transfer.giver, transfer.taker) for transfer in design.transfers)
    gaps += [(sites + giver, sites + taker, busy[giver]) for giver, taker in pairs]

    program = Program()
    (earlier, later, gap) = map(np.array, zip(*gaps, strict=True))
    time = program.variables("time", np.arange(sites + len(busy)) > 0, upper=np.inf)
    program.at_least(gap, times(1, time[later]), times(-1, time[earlier]))
    charge_for_windows(program, dock, time[:sites])
    highs = Highs(program, seed=0, threads=1)
    highs.begin(None, math.inf, None)
    highs.has_ended(None)
    if highs.values is None:
        return design
    # Waiting beyond the start of a window gains nothing, and timing it anew leaves none of the solver's tolerance.
    return retimed(dock, design, np.minimum(highs.values[time[:sites]], dock.window[:, 0]))


def charge_for_windows(program: Program, dock: CrossDock, service_start: np.ndarray) -> None:
    for name, sign, rate, edge in (
        ("early", 1, dock.early, dock.window[:, 0]),
        ("late", -1, dock.late, dock.window[:, 1]),
    ):
        matters = np.isfinite(edge) & (rate > 0)
        off = program.variables(name, matters, rate, np.inf)
        program.at_least(sign * edge, times(1, off), times(sign, service_start), where=matters)

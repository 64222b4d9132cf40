"""Lee, Lim and Ko's mixed-integer model. The numbers are those of their constraints.

Trucks are numbered in the order in which they start at their doors. That takes the place of their precedence variables,
and spares the tree all renumberings of one plan.
"""

from typing import NamedTuple

import numpy as np

from ....engine.program import Program, is_set, refuse_if_too_large, rounds, summed, times
from ....engine.tolerance import SLACK, exceeds
from ...model.instance import INBOUND, SIDE_NAMES, SIDES, CrossDock
from ...model.plan import Design
from ...model.timetable import scheduled
from ...model.waiting import charge_for_windows, with_best_waits


class _Fleet(NamedTuple):
    sites: np.ndarray  # the dock, and then those of its side
    drives: np.ndarray  # [truck, from, to]
    visits: np.ndarray  # [truck, site]; visiting the dock is being used
    door: np.ndarray  # [truck, door]
    start: np.ndarray  # [truck], at its door
    end: np.ndarray


class DockFormulation:
    def __init__(self, dock: CrossDock, may_follow: np.ndarray | bool = True) -> None:
        """`may_follow[one, other]` can leave out legs between two sites."""
        legs = sum((trucks + 3) * (len(sites) + 1) ** 2 for trucks, sites in zip(dock.trucks, dock.sites, strict=True))
        refuse_if_too_large(3 * legs + 3 * dock.trucks[0] * dock.trucks[1] * len(dock.product_ids))
        self._dock = dock
        self.program = Program()
        self._horizon = dock.horizon(dock.travel)
        self._served = self.program.variables("serves", np.arange(len(dock.amount)) > 0, upper=self._horizon)
        charge_for_windows(self.program, dock, self._served)  # 12, 13
        allowed = may_follow & ~exceeds(dock.load[:, None] + dock.load, dock.capacity)
        allowed[0] = allowed[:, 0] = True
        self._fleets = [self._fleet(side, allowed & ~np.eye(len(allowed), dtype=bool)) for side in SIDES]
        self._gives = self._transship()

    def _fleet(self, side: int, allowed: np.ndarray) -> _Fleet:
        dock = self._dock
        program = self.program
        name = SIDE_NAMES[side]
        sites = np.array([0, *dock.sites[side]])
        trucks = np.arange(dock.trucks[side])
        exists = allowed[np.ix_(sites, sites)]
        load = dock.load[sites]
        cost = dock.distance_cost * dock.distance[np.ix_(sites, sites)] + dock.fixed_cost * (sites == 0)[:, None]
        fleet = _Fleet(
            sites,
            program.variables(f"{name}_drives", np.tile(exists, (len(trucks), 1, 1)), cost, whole=True),
            program.variables(f"{name}_visits", np.ones((len(trucks), len(sites)), bool)),
            program.variables(f"{name}_door", trucks[:, None] >= trucks[: dock.doors[side]], whole=True),
            *(program.variables(f"{name}_{edge}", trucks >= 0, upper=self._horizon) for edge in ("start", "end")),
        )
        drives = fleet.drives
        visits = fleet.visits
        used = fleet.visits[:, 0]
        program.equal(1, summed(1, visits.T[1:]))  # 2, 3
        for way in (drives, drives.swapaxes(1, 2)):  # 4, 5, 6
            program.equal(0, summed(1, way), times(-1, visits))
        leg = program.variables(f"{name}_leg", exists)
        program.equal(0, summed(1, np.moveaxis(drives, 0, -1)), times(-1, leg), where=exists)
        # What is on board grows at every stop, which also rules out loops. Sites with no goods count as stops instead.
        weight, most = (load, dock.capacity * (1 + SLACK)) if load[1:].all() else ((sites > 0) * 1, len(sites))
        board = program.variables(f"{name}_board", exists & (sites > 0)[:, None], upper=most)
        program.equal(weight[1:], summed(1, board[1:]), summed(-1, board.T[1:]))  # 7
        program.at_most(0, times(1, board), times(weight - most, leg), where=exists)  # 8
        program.at_most(0, summed(load[1:], visits[:, 1:]), times(-dock.capacity * (1 + SLACK), used))
        program.at_least(np.ceil(load.sum() / dock.capacity - 1e-6), summed(1, used[None]))
        program.at_least(0, times(1, used[:-1]), times(-1, used[1:]))
        self._time_the_stops(side, fleet, leg)
        self._share_the_doors(fleet)
        return fleet

    def _keep_apart(
        self,
        earlier: np.ndarray,
        later: np.ndarray,
        gap: np.ndarray | float,
        *switches: np.ndarray,
        where: np.ndarray | bool = True,
    ) -> None:
        """If all the switches are set, one time is at least `gap` after the other."""
        big = self._horizon + np.asarray(gap)
        terms = times(1, later), times(-1, earlier), *(times(-big, switch) for switch in switches)
        self.program.at_least(gap - len(switches) * big, *terms, where=where)

    def _time_the_stops(self, side: int, fleet: _Fleet, leg: np.ndarray) -> None:
        dock = self._dock
        served = self._served[fleet.sites[1:]]
        way = (dock.service[:, None] + dock.travel)[np.ix_(fleet.sites, fleet.sites)]
        self._keep_apart(served[:, None], served, way[1:, 1:], leg[1:, 1:], where=leg[1:, 1:] >= 0)  # 9
        self.program.at_least(0, times(1, served), summed(-way.T[1:], leg.T[1:]))
        if side == INBOUND:
            self._keep_apart(served, fleet.start[:, None], way[1:, 0], fleet.drives[:, 1:, 0])  # 11, 20
        else:
            self._keep_apart(fleet.end[:, None], served, way[0, 1:], fleet.drives[:, 0, 1:])  # 10, 26

    def _share_the_doors(self, fleet: _Fleet) -> None:
        program = self.program
        door = fleet.door
        trucks = np.arange(len(fleet.door))
        program.equal(0, summed(1, door), times(-1, fleet.visits[:, 0]))  # 14, 15
        handling = summed(-self._dock.handling[fleet.sites], fleet.visits)
        program.equal(0, times(1, fleet.end), times(-1, fleet.start), handling)  # 22, 25
        program.at_least(0, times(1, fleet.start[1:]), times(-1, fleet.start[:-1]))
        one, other = np.nonzero(trucks[:, None] < trucks)
        ends = fleet.end[one, None]
        starts = fleet.start[other, None]
        gap = self._dock.changeover
        self._keep_apart(ends, starts, gap, door[one], door[other], where=door[one] >= 0)  # 16 to 19, 21, 23

    def _transship(self) -> np.ndarray:
        dock, program, (inbound, outbound) = self._dock, self.program, self._fleets
        gives = program.variables("gives", np.ones(dock.trucks, bool), whole=True)
        moved = program.variables("moves", np.ones((*dock.trucks, len(dock.product_ids)), bool), upper=np.inf)
        self._keep_apart(inbound.end[:, None], outbound.start, 0.0, gives)  # 24
        most = min(dock.capacity, dock.load.sum() / 2) * (1 + SLACK)
        program.at_most(0, summed(1, moved), times(-most, gives))  # 28
        for fleet, own in ((inbound, moved.swapaxes(1, 2)), (outbound, np.moveaxis(moved, 0, -1))):  # 29, 30
            program.equal(0, summed(1, own), summed(-dock.amount[fleet.sites].T, fleet.visits[:, None]))
        return gives

    def ones(self, design: Design) -> np.ndarray | None:
        ones = []
        number = {}
        for side, fleet in enumerate(self._fleets):
            places = [place for place, truck in enumerate(design.trucks) if truck.side == side]
            doors: dict[int, int] = {}
            for turn, place in enumerate(sorted(places, key=lambda place: design.trucks[place].dock_start)):
                truck = design.trucks[place]
                number[place] = turn
                path = np.searchsorted(fleet.sites, [0, *truck.stops, 0])
                ones += [
                    *fleet.drives[turn, path[:-1], path[1:]],
                    fleet.door[turn, doors.setdefault(truck.door, len(doors))],
                ]
        ones += [self._gives[number[transfer.giver], number[transfer.taker]] for transfer in design.transfers]
        return None if min(ones) < 0 else np.array(ones)

    def design(self, values: np.ndarray) -> Design:
        """Only the routes and the turns are taken. They settle the best doors, transfers and times."""
        inbound, outbound = (
            [
                (fleet.sites[1:][stops].tolist(), float(values[start]))
                for drives, start in zip(is_set(values, fleet.drives), fleet.start, strict=True)
                for _, stops in rounds(drives, 1)
            ]
            for fleet in self._fleets
        )
        return with_best_waits(self._dock, scheduled(self._dock, inbound, [stops for stops, _ in outbound]))

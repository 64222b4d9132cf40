"""The whole network model as a MILP. Numbers in brackets are the constraints of Yang et al., or of Sun where named.

The two papers share location, allocation and arcs, and differ in how they state transfer and vehicle loads.
Loads are in vehicles. Sites are the hubs and then the customers.
"""

import math
from itertools import pairwise
from typing import Literal

import numpy as np

from ....engine.program import ABSENT, Program, is_set, refuse_if_too_large, rounds, summed, times
from ....engine.tolerance import SLACK, exceeds
from ....geometry import lacks_road
from ...model.instance import SIDE_NAMES, SIDES, Instance
from ...model.plan import Design, Trip
from ...model.plan.haul import Haul, direct_rates

Paper = Literal["yang", "sun"]

_WEIGHTLESS = 1e-5  # of a vehicle: too little for the loads to rule out a subtour within the solver's tolerance


class NetworkFormulation:
    def __init__(self, instance: Instance, paper: Paper, has_valid_inequalities: bool = True) -> None:
        refuse_if_too_large(_entries(instance, paper))
        self.program = Program()
        self._instance = instance
        self._has_valid_inequalities = has_valid_inequalities  # (23) to (25)
        self._unit = min(instance.vehicle.capacity, instance.route_load.sum(axis=1).max()) or 1.0
        sites = np.arange(instance.hub_count + instance.customer_count)
        self._distance = instance.geometry.distance(sites[:, None], sites)
        self._has_road = ~instance.lacks_road(sites[:, None], sites)
        hubs = sites[: instance.hub_count]
        self._may_transfer = ~lacks_road(instance.geometry.matrix, hubs[:, None], hubs)
        self._locate()
        if len(instance.flows.amount):
            self._transfer_by_origin() if paper == "yang" else self._transfer_by_pair()
        self._arcs = [self._route(side, paper) for side in SIDES]

    def _locate(self) -> None:
        instance = self._instance
        program = self.program
        hubs = self._instance.hubs
        service = np.outer(instance.load[0] + np.nan_to_num(instance.demand), hubs.handling_cost)
        service += 0 if instance.assignment_costs is None else instance.assignment_costs
        self._open = opened = program.variables("open", np.ones(instance.hub_count, bool), hubs.fixed_cost, whole=True)
        self._serves = serves = program.variables(
            "serves", instance.allowed & instance.served[:, None], service, whole=True
        )
        program.at_most(0, times(1, serves), times(-1, opened), where=serves != ABSENT)  # (2)
        program.equal(1, summed(1, serves), where=instance.served)  # (3)
        program.equal(1, times(1, opened), where=hubs.required)
        load = instance.load / self._unit
        for need in instance.limited_loads(load):
            capacity = np.minimum(hubs.capacity / self._unit, need.sum())
            program.at_most(0, summed(need, serves.T), times(-capacity, opened))  # (4), (5), Sun's (9)
            if self._has_valid_inequalities:
                fewest = 1 + exceeds(need.sum(), np.sort(capacity)[::-1].cumsum()).sum()
                program.at_least(fewest, summed(1, opened))  # (24), for hubs of any size
        if instance.open_hubs:
            program.equal(instance.open_hubs, summed(1, opened))  # Sun's (15)

    def _haul(self, shares: np.ndarray, amounts: np.ndarray) -> None:
        """Whole trucks, which neither paper has. `shares` is [flow, from hub, to hub], of flows of these amounts."""
        program, truck, hubs = self.program, self._instance.line_haul, self._instance.hub_count
        if truck is None:
            return
        is_lane = self._may_transfer & ~np.eye(hubs, dtype=bool)
        cost, most = truck.cost_of_a_truck(self._distance[:hubs, :hubs]), truck.trucks_for(amounts.sum())
        self._trucks = trucks = program.variables("trucks", is_lane, cost, most, whole=True)
        loads = summed(amounts / truck.capacity, shares.transpose(1, 2, 0))
        program.at_most(SLACK, loads, times(-1, trucks), where=is_lane)
        # However thin a flow, it needs a truck. That also tightens the bound.
        program.at_most(0, times(1, shares), times(-1, trucks), where=is_lane & (shares != ABSENT))

    def _transfer_by_origin(self) -> None:
        """A variable is the share of a sender's flow that goes from one hub to another."""
        instance = self._instance
        program = self.program
        flow = np.zeros((instance.customer_count,) * 2)
        flow[instance.flows.origin, instance.flows.destination] = instance.flows.amount
        sent = np.bincount(instance.flows.origin, instance.flows.amount, instance.customer_count)
        senders = np.flatnonzero(sent)
        exists = (instance.allowed & (sent > 0)[:, None])[:, :, None] & self._may_transfer
        share = program.variables("share", exists, sent[:, None, None] * direct_rates(instance))[senders]
        self._haul(share, sent[senders])
        program.equal(0, summed(1, share), times(-1, self._serves[senders]))  # (6)
        receivers = -(flow[senders] / sent[senders, None])[:, None, :]
        program.equal(0, summed(1, share.transpose(0, 2, 1)), summed(receivers, self._serves.T))  # (7)

    def _transfer_by_pair(self) -> None:
        """A variable says that a flow goes from one hub to another."""
        program = self.program
        origin, destination, amount, _ = self._instance.flows
        between = origin != destination
        first, second = self._serves[origin[between], :, None], self._serves[destination[between], None, :]
        cost = amount[between, None, None] * direct_rates(self._instance)
        exists = (first != ABSENT) & (second != ABSENT) & self._may_transfer
        self._ways = ways = program.variables("way", exists, cost, whole=True)
        self._haul(ways, amount[between])
        program.at_least(0, times(1, first), times(1, second), times(-2, ways), where=ways != ABSENT)  # Sun's (10)
        program.equal(1, summed(1, ways.reshape(len(ways), self._instance.hub_count**2)))  # Sun's (11)

    def _route(self, side: int, paper: Paper) -> np.ndarray:
        instance = self._instance
        program = self.program
        hubs = self._instance.hub_count
        serves = self._serves
        visited = instance.visited[side]
        load = instance.route_load[side] / self._unit
        exists = np.zeros(self._distance.shape, bool)
        exists[hubs:, :hubs] = (serves != ABSENT) & visited[:, None]
        exists[:hubs, hubs:] = exists[hubs:, :hubs].T
        exists[hubs:, hubs:] = np.outer(visited, visited) & ~exceeds(load[:, None] + load, 1)
        exists &= self._has_road
        np.fill_diagonal(exists, False)
        cost = self._distance * instance.vehicle.rates[side]
        cost[:hubs] += instance.vehicle.fixed_cost
        arcs = program.variables(SIDE_NAMES[side], exists, cost, whole=True)
        program.equal(1, summed(1, arcs[hubs:]), where=visited)  # (8)
        program.equal(0, summed(1, arcs), summed(-1, arcs.T), where=(exists | exists.T).any(axis=1))  # (9)
        for spokes in (arcs[:hubs, hubs:].T, arcs[hubs:, :hubs]):
            program.at_most(0, times(1, spokes), times(-1, serves), where=spokes != ABSENT)  # (10), (11)
        one, other = np.nonzero(exists[hubs:, hubs:])
        there, back = arcs[hubs + one, hubs + other, None], arcs[hubs + other, hubs + one, None]
        same_hub = [times(1, there), times(1, serves[one]), times(-1, serves[other])]  # (12), in Sun's tighter form (7)
        if self._has_valid_inequalities:
            same_hub.append(times(1, back))  # lifted by the way back, it includes (23)
            program.at_least(math.ceil(load.sum() * (1 - SLACK)), summed(1, arcs[:hubs].ravel()))  # (25)
        program.at_most(1, *same_hub)
        # A delivery route is a pickup route driven backwards.
        towards_full = arcs.T if side else arcs
        if paper == "yang":
            self._load_on_arcs(f"{SIDE_NAMES[side]}_load", towards_full, load, visited)
        else:
            self._load_at_stops(f"{SIDE_NAMES[side]}_load", towards_full, load, visited)
        if (light := visited & (load < _WEIGHTLESS)).sum() > 2:
            self._load_at_stops(f"{SIDE_NAMES[side]}_order", arcs, light / light.sum(), light)
        return arcs

    def _load_on_arcs(self, name: str, arcs: np.ndarray, load: np.ndarray, visited: np.ndarray) -> None:
        program = self.program
        hubs = self._instance.hub_count
        leaving = arcs[hubs:]
        aboard = program.variables(name, leaving != ABSENT)  # none on the way out of a hub: (17)
        program.equal(load, summed(1, aboard), summed(-1, aboard[:, hubs:].T), where=visited)  # (13)
        program.equal(0, summed(1, aboard[:, :hubs].T), summed(-load, self._serves.T))  # (14)
        room = 1 - np.pad(load, (hubs, 0))
        program.at_most(0, times(1, aboard), times(-room, leaving), where=leaving != ABSENT)  # (15), (18)
        program.at_least(0, times(1, aboard), times(-load[:, None], leaving), where=leaving != ABSENT)  # (16)

    def _load_at_stops(self, name: str, arcs: np.ndarray, load: np.ndarray, visited: np.ndarray) -> None:
        """Sun's lifted Miller-Tucker-Zemlin constraints."""
        program = self.program
        hubs = self._instance.hub_count
        aboard = program.variables(name, visited)
        legs = np.where(np.outer(visited, visited), arcs[hubs:, hubs:], ABSENT)
        lift = 1 - load[:, None] - load
        terms = times(1, aboard[:, None]), times(-1, aboard), times(1, legs), times(lift, legs.T)
        program.at_most(1 - load, *terms, where=legs != ABSENT)  # (16), (17)
        program.at_least(load, times(1, aboard), summed(-load, legs.T), where=visited)  # (18), (19)
        program.at_most(
            1, times(1, aboard), summed(1 - load[:, None], arcs[:hubs, hubs:].T), where=visited
        )  # (20), (21)

    def ones(self, design: Design) -> np.ndarray:
        hubs, flows = self._instance.hub_count, self._instance.flows
        ones = list(self._open[list(design.open_hubs)])
        hub_of = np.zeros(self._instance.customer_count, int)
        for hub, side, stops, *_ in design.trips:
            hub_of[list(stops)] = hub
            ones += [self._serves[stop, hub] for stop in stops]
            ones += [self._arcs[side][leg] for leg in pairwise([hub, *(hubs + stop for stop in stops), hub])]
        if hasattr(self, "_ways"):
            ends = [hub_of[end[flows.origin != flows.destination]] for end in (flows.origin, flows.destination)]
            ones += list(self._ways[np.arange(len(self._ways)), ends[0], ends[1]])
        if hasattr(self, "_trucks"):
            lanes = Haul.of(self._instance, hub_of, ()).lanes
            ones += list(self._trucks[lanes.origin, lanes.destination].repeat(lanes.trucks.astype(int)))
        return np.array(ones)

    def design(self, values: np.ndarray) -> Design:
        hubs = self._instance.hub_count
        trips = [
            Trip(hub, side, stops) for side in SIDES for hub, stops in rounds(is_set(values, self._arcs[side]), hubs)
        ]
        return Design(np.flatnonzero(is_set(values, self._open)).tolist(), sorted(trips))


def _entries(instance: Instance, paper: Paper) -> int:
    hubs = instance.hub_count
    customers = instance.customer_count
    flows = len(instance.flows.amount)
    routing = sum(int(stops) * (int(stops) + 2) * (4 * hubs + 9) for stops in instance.visited.sum(axis=1))
    transfer = 4 * flows * hubs**2 if paper == "sun" else (flows + 2 * customers * hubs) * hubs if flows else 0
    trucks = 3 * (flows if paper == "sun" else customers) * hubs**2 if instance.has_trucks else 0
    return routing + transfer + trucks + customers**2

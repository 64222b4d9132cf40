"""Runs the walkers of `search` on some nodes."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .....backends.base import bytes_in
from .....backends.kernel import NEVER
from .....backends.rng import mix
from .....engine.cooling import level_of
from .....engine.search import POLL_SECONDS
from ....kernels.copies import BEST, KEPT
from ....kernels.echelon.exchange import DECISIONS, echelon_in
from ....kernels.tables import Network
from ....model.plan import NO_ECHELON, Echelon, Via
from ....model.plan.designs import UNSERVED
from ....model.plan.haul import DIRECT
from ...heuristic import NetworkTask
from .clusters import CLOSED, Nodes, blank_walkers, clear
from .nodes import Grouping
from .search import Steps, search_hubs

_LIGHTEST = 50  # the penalty of overload falls to one part in so many of its first weight
_HOT, _COLD = 0.025, 0.0005  # as shares of the cost for each open hub
_TEMPERATURES = 64  # the fewest in a cooling
_STEP_WITH_TRUCKS, _STEP_WITH_ECHELON = 8, 3  # are as much work as so many without


class Allocation(NamedTuple):
    open_hubs: list[int]
    hub_of: np.ndarray  # [customer]; UNSERVED for one that is left out
    via: Sequence[Via] = ()
    echelon: Echelon = NO_ECHELON


def has_choice(net: Network) -> bool:
    return net.required.sum() < (net.open_count or net.hubs) and net.open_count != net.hubs and net.hubs > 1


class HubChoice:
    def __init__(
        self, task: NetworkTask, grouping: Grouping, walkers: int, key: int, start: Allocation | None = None
    ) -> None:
        host, nodes = task.backend.host, grouping.nodes
        self._task, self._grouping, self._key = task, grouping, key
        self.count = walkers = max(1, min(walkers, host.memory() // 2 // bytes_in(blank_walkers(nodes, 1))))
        self.size, self._hubs = nodes.spoke.shape
        self._walkers = blank_walkers(nodes, walkers)
        random = np.random.RandomState(key)
        self._begin([start.open_hubs if start else _random_hubs(grouping, random) for _ in range(walkers)])
        if start:
            cluster_of = np.zeros(self.size, np.int32)
            served = np.flatnonzero(task.instance.served)
            cluster_of[grouping.node_of[served]] = np.searchsorted(start.open_hubs, start.hub_of[served] % self._hubs)
            self._walkers.column("cluster_of")[:, KEPT] = cluster_of
        self._search = host.bind(search_hubs, nodes, self._walkers, Steps(0, 0, 0, 0))

    def _begin(self, hub_sets: Sequence[Sequence[int]], holds_hubs: bool = False) -> None:
        """Each walker with its own."""
        self.done, self._holds_hubs, column = 0, holds_hubs, self._walkers.column
        site = np.full((self.count, column("site").shape[2]), CLOSED, np.int32)
        for row, real in zip(site, hub_sets, strict=True):
            hubs = [*real, *range(self._grouping.real_hubs, self._hubs)]
            row[: len(hubs)] = hubs
        weight = _first_weight(self._grouping, site[0][site[0] != CLOSED])
        column("site")[:, KEPT] = site
        column("cluster_count")[:] = (site != CLOSED).sum(axis=1)
        column("best_score")[:], column("weight")[:], column("lightest")[:] = NEVER, weight, 1 + weight // _LIGHTEST

    def advance(self, steps: int, used: float) -> None:
        """`used` is the share of the cooling that is over."""
        level = level_of(_HOT * (_COLD / _HOT) ** min(1, used))
        self.done += steps
        self._search(self.count, Steps(self._key, self.done, level, int(self._holds_hubs)))

    def cool(self, share: float, proposals_per_iteration: float, poll: Callable[[float], str | None]) -> str | None:
        """Takes a share of the budget. `poll` is told the time now and then, and may give a reason to stop."""
        clock, stop = self._task.clock, self._task.stop
        began = clock()
        seconds = share * (stop.seconds - began) if stop.seconds else np.inf
        steps = self.steps_worth(share * (stop.iterations or stop.stall or np.inf) * proposals_per_iteration)
        stride, looked = max(1, min(int(steps) // _TEMPERATURES, 4096 // self.size + 1)), -np.inf
        while True:
            used = max(self.done / max(steps, 1), (clock() - began) / max(seconds, 1e-9))
            if used >= 1 and self.done:
                return None
            if clock() >= looked + POLL_SECONDS and (reason := poll(looked := clock())):
                return reason
            self.advance(stride, used)

    def cool_briefly(self, steps: int) -> None:
        stride = 1 + steps // _TEMPERATURES
        while self.done < steps:
            self.advance(stride, self.done / steps)

    def steps_worth(self, proposals: float) -> float:
        """A step is about as much work as a proposal for every eight nodes. Few candidates have few sets.

        With trucks a step is longer, and each set has many allocations that are worth a look.
        """
        more = (
            _STEP_WITH_TRUCKS
            if self._grouping.nodes.trucks
            else _STEP_WITH_ECHELON
            if self._grouping.nodes.echelon
            else 1
        )
        return min(proposals * 8 / (self.size + 64) / more, 50 * self._hubs**2 * more**2)

    def best_score(self) -> int:
        """Of `fitness`."""
        return int(self._walkers.column("best_score").min())

    def best(self, most: int) -> list[Allocation]:
        """Of the best walkers, with different hubs."""
        return [allocation for _, allocation in self.estimates(most)]

    def estimates(self, most: int) -> list[tuple[int, Allocation]]:
        """The same, with their scores."""
        walkers, grouping, found = self._walkers, self._grouping, dict[tuple[int, ...], tuple[int, Allocation]]()
        site, cluster_of, through = (walkers.column(name)[:, BEST] for name in ("site", "cluster_of", "through"))
        scores = walkers.column("best_score")
        for walker in scores.argsort(kind="stable"):
            real = np.where(site[walker] < grouping.real_hubs, site[walker], UNSERVED)
            hubs = sorted(real[real >= 0].tolist()) or [_likeliest_hub(grouping.nodes)]
            allocation = Allocation(hubs, real[cluster_of[walker]][grouping.node_of], via_in(through[walker], real))
            if own := grouping.nodes.echelon:
                best = [walkers.column(name)[walker, BEST] for name in DECISIONS]
                allocation = allocation._replace(
                    echelon=echelon_in(self._task.instance, best, real, own.periods.tolist())
                )
            found.setdefault(tuple(hubs), (int(scores[walker]), allocation))
            if len(found) == most:
                break
        return list(found.values())

    def allocate(self, hub_sets: Sequence[Sequence[int]], steps: int, key: int) -> list[tuple[int, Allocation]]:
        """Forgets the search so far, and gives `estimates` for just these sets."""
        found = []
        for first in range(0, len(hub_sets), self.count):
            own, self._key = hub_sets[first : first + self.count], mix(key, first)
            clear(self._walkers)
            self._begin([own[walker % len(own)] for walker in range(self.count)], holds_hubs=True)
            self.advance(steps, used=1)
            found += self.estimates(len(own))
        return found


def via_in(through: np.ndarray, site: np.ndarray) -> list[Via]:
    """From a table by slot. A slot with no hub has a negative site."""
    origin, destination = np.nonzero(through != DIRECT)
    hubs = site[np.column_stack([origin, destination, through[origin, destination]])]
    return [(one, other, third) for one, other, third in hubs[(hubs >= 0).all(axis=1)].tolist()]


def _likeliest_hub(nodes: Nodes) -> int:
    """Where the estimates leave everyone out, real routes from this one may still pay."""
    costs = np.minimum(nodes.spoke[:, :-1], 2 * nodes.spoke[:, -1:]).sum(axis=0)
    return int((costs + nodes.net.hub_cost[:-1]).argmin())


def _random_hubs(grouping: Grouping, random: np.random.RandomState) -> list[int]:
    """The required ones, and enough others for the count, or else for the load and the routes with some to spare."""
    nodes, net, hubs = grouping.nodes, grouping.nodes.net, grouping.real_hubs
    order = np.argsort(random.random_sample(hubs) - net.required[:hubs])
    enough = 1 + int(np.searchsorted(net.hub_capacity[order].cumsum(), 1.1 * net.capacity_needed))
    if nodes.fleet.size:
        enough = max(enough, 1 + int(1.2 * nodes.fleet[..., :hubs].min(axis=2).sum(axis=0).max() / nodes.fleet_room))
    count = net.open_count - (net.hubs - hubs) if net.open_count else max(enough, net.required[:hubs].sum())
    return list(order[:count].tolist())


def _first_weight(grouping: Grouping, hubs: np.ndarray) -> int:
    """Of overload: what a unit of load costs with these hubs, without transfer."""
    nodes = grouping.nodes
    cost = int(nodes.spoke[:, hubs].min(axis=1).sum() + nodes.net.hub_cost[hubs].sum())
    cost += int(nodes.mass.sum() * nodes.transfer[np.ix_(hubs, hubs)].mean() / 2)
    return max(1, min(cost // max(1, nodes.net.capacity_needed), nodes.net.overload_rate))

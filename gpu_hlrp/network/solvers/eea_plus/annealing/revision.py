"""Revises the hubs of a plan that already has routes, which then correct the estimates or take their place."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .....backends.rng import key_of
from ....estimates.workload import Workload
from ....kernels.scaling import Scaled
from ....kernels.tables import is_feasible
from ....model.plan import Design
from ....model.plan.designs import UNSERVED, allocation
from ....model.plan.pricing import price
from ....model.plan.stops import Stops
from ...heuristic import NetworkTask
from ..construction.savings import Savings
from ..construction.starts import mended
from ..hubs.choice import Allocation, HubChoice
from ..hubs.neighbours import HubSet, changed_region, handed_on, neighbours
from ..hubs.nodes import Grouping, can_price_routes, detours, owned, routes

_FEWEST_ESTIMATES = 8  # among which the rivals are chosen
_MOST_STEPS = 200  # on real routes
_WARM = 0.3  # the share of a cooling that a revision on districts leaves out
_STRIDES = 16
_CAUTION = 0.96  # what is left of the room at hubs and in fleets, each time that it was too much to hope for
_MOST_CAUTIONS = 8  # in one revision
_LEAST_GAIN = 0.002  # that other hubs must promise


class Rival(NamedTuple):
    """A plan with one hub changed, so that only that region needs new routes."""

    design: Design
    focus: np.ndarray  # bool [customer]


class Revision:
    """`effort` is the work that a revision may take, in proposals."""

    def __init__(
        self,
        task: NetworkTask,
        scaled: Scaled,
        savings: Savings,
        districts: Grouping,
        workload: Workload | None,
        chains: int,
    ) -> None:
        self._task, self._scaled, self._savings, self._chains = task, scaled, savings, chains
        self._districts, self._workload = districts, workload
        self._caution = 1.0
        self.can_venture = workload is not None  # otherwise real routes have no estimates to correct

    def reattached(self, design: Design, is_sound: bool, key: int) -> Design | None:
        """A better plan with other hubs and mostly the same routes, if one is found.

        A plan under search nearly always breaks some rule. It `is_sound` if its hubs have had a feasible plan.
        """
        instance = self._task.instance
        if not (design.trips and can_price_routes(instance)):
            return None
        now = self._allocation(design)
        choice = HubChoice(self._task, routes(instance, self._scaled, list(design.trips)), self._chains, key, now)
        steps = min(_MOST_STEPS, instance.hub_count**2)
        while choice.done < steps and not (choice.done and self._task.is_over()):
            choice.advance(min(_STRIDES, steps - choice.done), used=1)
        if (best := choice.best(1)[0]).open_hubs == now.open_hubs:
            return None
        new = self._moved(design, best)
        old_plan, new_plan = price(instance, design), price(instance, new)
        if new_plan.feasible and not is_sound:
            return new
        return new if new_plan.cost.total < old_plan.cost.total and new_plan.feasible >= old_plan.feasible else None

    def ventured(self, design: Design, effort: float, key: int) -> Design | None:
        """A start with hubs that promise to be cheaper, now that real routes have corrected the estimates."""
        grouping, now = self._districts.corrected(self._fill(design), self._caution), self._allocation(design)
        staying = HubChoice(self._task, grouping.requiring(now.open_hubs), 1, key, now)
        staying.advance(1, used=1)
        if not is_feasible(score := staying.best_score()):  # so these hubs do better than the estimates can tell
            return None
        choice = self._chosen(grouping, now, effort, key)
        best = choice.best(1)[0]
        is_better = best.open_hubs != now.open_hubs and choice.best_score() < score * (1 - _LEAST_GAIN)
        return self._moved(design, best) if is_better else None

    def relieved(self, failed: Design, feasible: Design | None, effort: float, key: int) -> Design | None:
        """A start with more hubs or other ones, after a search whose routes could not be made to fit."""
        design = feasible or failed
        now, fill = self._allocation(design), self._fill(design)
        for attempt in range(_MOST_CAUTIONS):
            self._caution *= _CAUTION
            best = self._chosen(
                self._districts.corrected(fill, self._caution), now, effort / 2, key_of(key, attempt)
            ).best(1)[0]
            if best.open_hubs != list(failed.open_hubs):
                return design if best.open_hubs == now.open_hubs else self._moved(design, best)
            if self._task.is_over():
                break
        return feasible

    def rivals(self, best: Callable[[], Design], effort: float, key: int) -> Iterator[Rival]:
        """Of the best plan, in the order of their estimates. Once one has won, they are that one's."""
        instance, net, tried = self._task.instance, self._scaled.network, set[HubSet]()
        while True:
            parent, key = best(), key_of(key, 0)
            old = self._allocation(parent)
            tried.add(tuple(parent.open_hubs))
            for near in self._most_promising(parent, tried, effort, key):
                tried.add(tuple(near))
                new, kept = handed_on(instance, old, parent, near, hands_over=True)
                new = mended(instance, net, new)
                yield Rival(self._savings.routed(new, kept.trips), changed_region(instance, old, new))
                if best().open_hubs != parent.open_hubs:
                    break
            else:
                return

    def _most_promising(self, parent: Design, tried: set[HubSet], effort: float, key: int) -> list[list[int]]:
        """Some hub sets a step from its own, by their estimates."""
        choice = HubChoice(self._task, self._districts.corrected(self._fill(parent)), self._chains, key)
        count, random = max(_FEWEST_ESTIMATES, int(choice.steps_worth(effort))), np.random.RandomState(key)
        hubs = tuple(parent.open_hubs)
        drawn = neighbours(self._task.instance, self._scaled.network, [hubs], 4 * count, random, may_close=True)
        estimates = choice.allocate([one for one in dict.fromkeys(drawn) if one not in tried][:count], 1, key)
        return [one.open_hubs for _, one in sorted(estimates, key=lambda estimate: estimate[0])]

    def _fill(self, design: Design) -> float:
        return self._workload.fill(design) if self._workload and design.trips else 1

    def _allocation(self, design: Design) -> Allocation:
        return Allocation(list(design.open_hubs), allocation(self._task.instance, Stops.of(design)))

    def _chosen(self, grouping: Grouping, start: Allocation, effort: float, key: int) -> HubChoice:
        choice = HubChoice(self._task, grouping, self._chains, key, start)
        stride = max(1, int(choice.steps_worth(effort)) // _STRIDES)
        for number in range(_STRIDES):
            choice.advance(stride, _WARM + (1 - _WARM) * number / (_STRIDES - 1))
            if self._task.is_over():
                break
        return choice

    def _moved(self, design: Design, to: Allocation) -> Design:
        """Each route follows most of its customers, at its best cut. Savings replaces those that no longer fit."""
        instance, hub_of, trips = self._task.instance, to.hub_of.copy(), []
        was_left_out = instance.is_optional & (self._allocation(design).hub_of == UNSERVED)
        hub_of[was_left_out & np.isin(hub_of, design.open_hubs)] = UNSERVED  # only a new hub is worth another try
        for trip in design.trips:
            wanted = to.hub_of[list(trip.stops)]
            if (wanted == UNSERVED).all():
                continue
            hub_of[owned(instance, trip)] = hub = int(np.bincount(wanted[wanted != UNSERVED]).argmax())
            keeps_order = hub == trip.hub or instance.has_directed_routes
            first = 0 if keeps_order else int(detours(instance, trip, np.array([hub])).argmin())
            trips.append(trip._replace(hub=hub, stops=[*trip.stops[first:], *trip.stops[:first]]))
        return self._savings.routed(mended(instance, self._scaled.network, to._replace(hub_of=hub_of)), trips)

"""Revises the hubs of a plan that already has routes, which then correct the estimates or take their place."""

import numpy as np

from .....backends.rng import key_of
from ....kernels.tables import is_feasible
from ....model.plan import Design
from ....model.plan.designs import UNSERVED, allocation
from ....model.plan.pricing import price
from ....model.plan.stops import Stops
from ...heuristic import NetworkTask
from ..construction.savings import Savings
from ..construction.starts import mended
from .candidates import Candidates
from .choice import Allocation, HubChoice
from .nodes import Grouping, can_price_routes, detours, owned, routes

_MOST_STEPS = 200  # on real routes
_WARM = 0.3  # the share of a cooling that a revision on districts leaves out
_STRIDES = 16
_CAUTION = 0.96  # what is left of the room at hubs and in fleets, each time that it was too much to hope for
_MOST_CAUTIONS = 8  # in one revision
_FOR_A_COUNT = 4  # cautions, by which routes are then taken to be dearer
_LEAST_GAIN = 0.002  # that other hubs must promise


class Revision:
    """`effort` is the work that a revision may take, in proposals."""

    def __init__(self, task: NetworkTask, savings: Savings, candidates: Candidates) -> None:
        self._task, self._savings, self._candidates = task, savings, candidates
        self._scaled, self._districts, self._caution = candidates.scaled, candidates.districts, 1.0

    def reattached(self, design: Design, is_sound: bool, key: int) -> Design | None:
        """A better plan with other hubs and mostly the same routes, if one is found.

        A plan under search nearly always breaks some rule. It `is_sound` if its hubs have had a feasible plan.
        """
        instance = self._task.instance
        if not (design.trips and can_price_routes(instance)):
            return None
        now = self._allocation(design)
        choice = self._candidates.choice(routes(instance, self._scaled, list(design.trips)), key, now)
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

    def estimated_anew(self, design: Design, effort: float, key: int) -> Design | None:
        """A start with hubs that promise to be cheaper, now that real routes have corrected the estimates."""
        if not self._candidates.workload:
            return None
        grouping, now = (
            self._districts.corrected(self._candidates.fill(design), self._caution),
            self._allocation(design),
        )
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
        now, fill = self._allocation(design), self._candidates.fill(design)
        for attempt in range(_MOST_CAUTIONS):
            self._caution *= _CAUTION
            grouping = self._districts.corrected(fill, self._caution)
            if "count" in self._task.instance.route_rules:  # too few vehicles in all are relieved only by nearer hubs
                grouping = grouping.reweighed(np.full(len(grouping.routing), self._caution**-_FOR_A_COUNT), rents=1)
            best = self._chosen(grouping, now, effort / 2, key_of(key, attempt)).best(1)[0]
            if best.open_hubs != list(failed.open_hubs):
                return design if best.open_hubs == now.open_hubs else self._moved(design, best)
            if self._task.is_over():
                break
        return feasible

    def _allocation(self, design: Design) -> Allocation:
        return Allocation(list(design.open_hubs), allocation(self._task.instance, Stops.of(design)))

    def _chosen(self, grouping: Grouping, start: Allocation, effort: float, key: int) -> HubChoice:
        choice = self._candidates.choice(grouping, key, start)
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

"""Revises the hubs of a plan that already has routes, which then take the place of the estimates."""

import numpy as np

from ...kernels.scaling import Scaled
from ...model.plan import Design
from ...model.pricing import Stops, allocation, price
from ..heuristic import NetworkTask
from .hub_choice import Allocation, HubChoice
from .nodes import can_price_routes, detours, routes
from .savings import Savings

_MOST_STEPS = 200


def revised(
    task: NetworkTask, scaled: Scaled, savings: Savings, design: Design, chains: int, key: int
) -> Design | None:
    """A cheaper plan with other hubs and mostly the same routes, if one is found."""
    instance = task.instance
    if not can_price_routes(instance):
        return None
    now = Allocation(list(design.open_hubs), allocation(instance, Stops.of(design)))
    choice = HubChoice(task, routes(instance, scaled, list(design.trips)), chains, key, now)
    choice.advance(min(_MOST_STEPS, instance.hub_count**2), used=1)
    best = choice.best(1)[0]
    if best.open_hubs == now.open_hubs:
        return None
    trips = []
    for trip in design.trips:
        hub = int(np.bincount(best.hub_of[list(trip.stops)]).argmax())
        keeps_order = hub == trip.hub or instance.windows is not None
        first = 0 if keeps_order else int(detours(instance, trip, np.array([hub])).argmin())
        trips.append(trip._replace(hub=hub, stops=[*trip.stops[first:], *trip.stops[:first]]))
    new = savings.routed(best, trips)
    old_plan, new_plan = price(instance, design), price(instance, new)
    return new if new_plan.cost.total < old_plan.cost.total and new_plan.feasible >= old_plan.feasible else None

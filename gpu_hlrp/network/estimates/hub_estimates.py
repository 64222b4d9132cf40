"""Why these hubs: what it would cost to shut each open one, and to open the best of the others."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..model.instance import Instance
from ..model.plan import Design
from .rough import Rough

MOST_OPEN_HUBS = 250
_CLOSED = 10  # hubs that get an estimate
_MOST_PARTNERS = 6  # with which a hub is swapped
_SWAPS = 60  # are shared among the open hubs


class Estimate(NamedTuple):
    """The rise in cost if the hub is shut or opened. Infinite where that cannot be."""

    hub: int
    is_open: bool
    alone: float
    partner: int | None  # the best substitute of an open hub; the hub that a closed one would best replace
    swapped: float


def hub_estimates(instance: Instance, design: Design) -> list[Estimate]:
    """For a feasible design: the open hubs, dearest to lose first, and then the closed ones, best first.

    The rough model prices each customer's hub by itself. Without periods, whole trucks, sources, sizes, least loads,
    a coverage, a paid promise from door to door or a vehicle's day that the instance has, it would give wrong advice.
    """
    if instance.is_joint or instance.has_trips or instance.has_day_times or "count" in instance.route_rules:
        return []
    opened = sorted(design.open_hubs)
    if len(opened) > MOST_OPEN_HUBS or instance.hubs.required.all() or instance.hub_count == 1 or not design.trips:
        return []
    # Only differences count, and an open hub saves its closing cost.
    net = instance.hubs._replace(fixed_cost=instance.hubs.fixed_cost - instance.hubs.values("closing_cost"))
    rough = Rough.of(replace(instance.with_carbon_in_rates(), hubs=net), design)
    closed = np.setdiff1d(np.arange(instance.hub_count), opened)
    paid = rough.service[np.arange(len(rough.hub_of)), rough.hub_of]
    # The rough model has its own best allocation, whose gain is not to be credited to a change of hubs.
    base = rough.cost(np.array(opened), rough.hub_of)

    @cache
    def rise(shut: int | None, new: int | None) -> float:
        is_swap = shut is not None and new is not None
        if (instance.open_hubs and not is_swap) or (shut is not None and instance.hubs.required[shut]):
            return np.inf
        hubs = np.array([hub for hub in (*opened, new) if hub not in (shut, None)], int)
        start = rough.hub_of
        if new is not None:  # it takes its near groups at once, since one by one their flows hold them back
            start = np.where((start == shut) | (rough.service[:, new] < paid), new, start)
        return rough.cost(hubs, start) - base

    promise = _promise(rough, opened, closed, paid)
    partners = min(_MOST_PARTNERS, max(1, _SWAPS // len(opened)))
    estimates = []
    for row, hub in enumerate(opened):
        swaps = [(rise(hub, new), new) for new in closed[promise[row].argsort()[:partners]].tolist()]
        estimates.append(_estimate(hub, True, rise(hub, None), swaps))
    estimates.sort(key=lambda one: -min(one.alone, one.swapped))
    gain = np.minimum(rough.service[:, closed] - paid[:, None], 0).sum(axis=0) + rough.fixed_cost[closed]
    outlook = promise.min(axis=0) if instance.open_hubs else np.minimum(promise.min(axis=0), gain)
    others = []
    for column in outlook.argsort()[:_CLOSED]:
        new = int(closed[column])
        swaps = [(rise(opened[row], new), opened[row]) for row in promise[:, column].argsort()[:partners]]
        others.append(_estimate(new, False, rise(None, new), swaps))
    return estimates + sorted(others, key=lambda one: min(one.alone, one.swapped))


def _promise(rough: Rough, opened: list[int], closed: np.ndarray, paid: np.ndarray) -> np.ndarray:
    """[open hub, closed hub]: a first guess at the cost of a swap, without capacities."""
    service = rough.service[:, closed]
    rows = []
    for hub in opened:
        fallback = rough.service[:, [other for other in opened if other != hub]].min(axis=1, initial=np.inf)
        without = np.where(rough.hub_of == hub, fallback, paid)
        rows.append(np.minimum(service, without[:, None]).sum(axis=0) - paid.sum() - rough.fixed_cost[hub])
    promise = np.array(rows) + rough.fixed_cost[closed]
    if rough.flow is not None:
        members = (rough.hub_of[:, None] == opened).astype(float)
        haul = members.T @ rough.flow @ members
        np.fill_diagonal(haul, 0)
        hauling = haul @ rough.transfer[:, opened].T + haul.T @ rough.transfer[opened]  # [open hub, its site]
        promise += hauling[:, closed] - hauling[np.arange(len(opened)), opened][:, None]
    return np.asarray(promise)


def _estimate(hub: int, is_open: bool, alone: float, swaps: list[tuple[float, int]]) -> Estimate:
    swapped, partner = min(swaps, default=(np.inf, hub))
    return Estimate(hub, is_open, alone, partner if swapped < np.inf else None, swapped)

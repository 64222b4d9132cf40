"""Fits an earlier plan to today's instance."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ....engine.problem import Start
from ....errors import listing
from ....io.json_parts import id_text
from ..instance import PICKUP, Instance
from . import Design, Echelon, Plan, Route, Tour, Trip, Via, outings
from .designs import UNSERVED, allocation, of_all_periods, unserved_in
from .pricing import price
from .stated import StatedPlan, StatedRoute, reloads_of, side_of
from .stops import Stops
from .violations import visit_counts

_Routes = Sequence[Route | StatedRoute]


def fitted(instance: Instance, earlier: Plan | StatedPlan) -> Start[Design, Plan]:
    """The design may leave customers out and break capacities; each customer in it is rightly visited.

    A route whose type of vehicle is gone gets the largest. Full trips are dropped, since they follow from the rest.
    Where routes are now mixed, delivery routes become so. A period that the plan lacks takes its first period's routes.
    A route with more trips than its type may make is cut into several.
    """
    hubs = {name: index for index, name in enumerate(instance.hub_ids)}
    customers = {name: index for index, name in enumerate(instance.customer_ids)}
    named_hubs = dict.fromkeys([*earlier.open_hubs, *(route.hub for route in earlier.routes)])
    left_out = None if earlier.unserved is None else [customers[name] for name in earlier.unserved if name in customers]
    given = _by_period(earlier.routes)
    gone: dict[str, None] = {}  # an ordered set
    trips, misfits = [], set[int]()
    hub_of = np.full(instance.customer_count, UNSERVED)
    for name, one in zip(instance.period_ids, instance.each_period(), strict=True):
        own = _trips(one, given.get(name) or next(iter(given.values()), []), hubs, customers, gone)
        wrong = _misfits(one, Design([], own, unserved=left_out), hub_of)
        kept = (trip.keeping(stop not in wrong for stop in trip.stops) for trip in own)
        trips.append([trip for trip in kept if trip.stops])
        for trip in trips[-1]:
            hub_of[list(trip.stops)] = trip.hub
        misfits |= wrong
    opened = [hubs[name] for name in named_hubs if name in hubs]
    by_name = {instance.hub_ids[hub]: hub for hub in opened}
    design = of_all_periods(opened, trips, _via(instance, earlier, by_name), _echelon(instance, earlier, by_name))
    plan = price(instance, design)
    changes = {
        "hubs that are gone": [name for name in named_hubs if name not in hubs],
        "stops that are gone": list(gone),
        "customers to place anew": [instance.customer_ids[customer] for customer in sorted(misfits)],
    }
    repairs = [f"{change}: {listing(names)}" for change, names in changes.items() if names]
    return Start(design, plan, repairs or plan.violations[:1])


def _by_period(routes: _Routes) -> dict[str | None, list[Route | StatedRoute]]:
    given: dict[str | None, list[Route | StatedRoute]] = {}
    for period, own in groupby(routes, lambda route: route.period):
        given.setdefault(None if period is None else id_text(period), []).extend(own)
    return given


def _trips(
    instance: Instance, routes: _Routes, hubs: dict[str, int], customers: dict[str, int], gone: dict[str, None]
) -> list[Trip]:
    """Adds to `gone` the stops that the instance does not have."""
    types = {vehicle.id: index for index, vehicle in enumerate(instance.vehicles)}
    visited = instance.visited.tolist()
    trips = []
    for route in routes:
        side = side_of(route)
        if route.full_loads or (instance.mixed_routes and side == PICKUP):
            continue
        stops = [customers.get(name, -1) for name in route.stops]
        is_kept = [customer >= 0 and visited[side][customer] for customer in stops]
        gone |= {name: None for name, stays in zip(route.stops, is_kept, strict=True) if not stays}
        if route.hub in hubs:
            vehicle = types.get(route.vehicle or "", instance.largest_type)
            trip = Trip(hubs[route.hub], side, stops, vehicle, reloads_of(route, f"a route from hub {route.hub}"))
            trips += _in_days(trip.keeping(is_kept), int(instance.vehicles[vehicle].max_trips))
    return trips


def _in_days(trip: Trip, most_trips: int) -> list[Trip]:
    if not (cuts := trip.reloads[most_trips - 1 :: most_trips]):
        return [trip]
    places = range(len(trip.stops))
    return [trip.keeping(place in day for place in places) for day in outings(places, cuts)]


def _misfits(instance: Instance, design: Design, earlier_hub: np.ndarray) -> set[int]:
    """The customers that lack a stop, have one too many, or have two hubs or a forbidden one."""
    stops = Stops.of(design)
    hub_of = allocation(instance, stops)
    is_misfit = (visit_counts(instance, stops) != instance.visited).any(axis=0)
    is_misfit &= ~(unserved_in(instance, design, hub_of) & instance.is_optional & (hub_of == UNSERVED))
    hub_of = np.where(earlier_hub == UNSERVED, hub_of, earlier_hub)
    is_wrong = (stops.hub != hub_of[stops.customer]) | ~instance.allowed[stops.customer, stops.hub]
    is_misfit[stops.customer[is_wrong]] = True
    return set(np.flatnonzero(is_misfit).tolist())


def _via(instance: Instance, earlier: Plan | StatedPlan, opened: dict[str, int]) -> list[Via]:
    stated = earlier.via or () if instance.may_change_trucks and instance.flow_count else ()
    thirds = {(a, b): through for a, b, through in stated if len({a, b, through} & opened.keys()) == 3}
    return [(opened[a], opened[b], opened[through]) for (a, b), through in thirds.items()]


def _echelon(instance: Instance, earlier: Plan | StatedPlan, opened: dict[str, int]) -> Echelon:
    """What still has its ids. It may lack sizes, sources and stops, but has none twice."""
    sources, sizes = {name: index for index, name in enumerate(instance.source_ids)}, dict[int, int]()
    for name, size in (earlier.sizes or {}).items():
        own = [one.id for one in instance.hubs.sizes_of(opened[name])] if name in opened else []
        sizes |= {opened[name]: own.index(id_text(size))} if id_text(size) in own else {}
    named = ((id_text(source), id_text(hub)) for source, hub in earlier.sourcing or ())
    pairs = ((sources[source], opened[hub]) for source, hub in named if source in sources and hub in opened)
    sourcing = [*{(instance.source_products[source], hub): (source, hub) for source, hub in pairs}.values()]
    periods, tours = {name: index for index, name in enumerate(instance.period_ids)}, []
    waiting = {(period, *pair) for period in periods.values() for pair in sourcing}
    for trip in earlier.trunks or () if instance.trunk else ():
        source = sources.get(id_text(trip.source), -1)
        period = periods.get(None if trip.period is None else id_text(trip.period), -1)
        hubs = dict.fromkeys(opened.get(id_text(stop), -1) for stop in trip.stops if not trip.full_loads)
        if stops := [hub for hub in hubs if (period, source, hub) in waiting]:
            waiting -= {(period, source, hub) for hub in stops}
            tours.append(Tour(source, stops, period))
    return Echelon(sizes, sourcing, tours)

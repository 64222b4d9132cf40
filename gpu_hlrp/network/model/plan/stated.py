"""A plan as a file states it, by id."""

from collections.abc import Sequence
from typing import Annotated

import msgspec

from ....errors import InputError, listing, suggestion
from ....io.json_parts import id_text
from ....schema import Amount, FileId, FileWhole
from ..instance import DELIVERY, MIXED, MOST_VEHICLE_TYPES, SIDE_NAMES, Instance, Vehicle
from ..instance.hubs import MOST_SIZES
from ..instance.network import MOST_FULL_TRIPS
from . import Design, Echelon, Kind, Plan, Route, Tour, Trip, TrunkTrip, outings

_OTHER_PERIODS = (
    "To have a plan's hubs and allocation routed in other periods, give its table of assignments to compare="
)


class StatedRoute(msgspec.Struct):
    hub: str
    kind: Kind
    stops: list[str]
    vehicle: str | None = None
    full_loads: Annotated[float, msgspec.Meta(ge=0, le=MOST_FULL_TRIPS, multiple_of=1)] | None = None
    period: FileId | None = None
    reloads: list[FileWhole] | None = None


class StatedTrunk(msgspec.Struct):
    source: FileId
    stops: list[FileId]
    full_loads: Amount | None = None  # such trips follow from the loads, so they are not read
    period: FileId | None = None


class StatedPlan(msgspec.Struct):
    """The decisions in a plan file and the costs that it claims. Other keys are derived, and ignored."""

    open_hubs: list[str]
    routes: list[StatedRoute]
    cost: dict[str, float] = {}
    route_names: list[str] = []  # from a table, whose routes have names
    unserved: list[str] | None = []  # None from a table, where they are just the optional customers without a stop
    via: list[tuple[str, str, str]] | None = None
    on_time: float | None = None
    emissions: float | None = None
    sizes: dict[str, FileId] | None = None
    sourcing: list[tuple[FileId, FileId]] | None = None
    trunks: list[StatedTrunk] | None = None
    trunk_names: list[str] = []  # like `route_names`
    covered: float | None = None


def side_of(route: Route | StatedRoute) -> int:
    return DELIVERY if route.kind == MIXED else SIDE_NAMES.index(route.kind)


def reloads_of(route: Route | StatedRoute, place: str) -> tuple[int, ...]:
    reloads = tuple(map(int, route.reloads)) if route.reloads else ()
    if reloads and not all(outings(route.stops, reloads)):
        rule = f"they must rise, and lie above 0 and below the number of stops, which is {len(route.stops)}"
        raise InputError(f"{place}: the reloads {listing(map(str, reloads))} leave a trip with no stop; {rule}")
    return reloads


def vehicle_of(instance: Instance, route: Route) -> Vehicle:
    """Of a route that was priced on this instance."""
    return next((vehicle for vehicle in instance.vehicles if vehicle.id == route.vehicle), instance.vehicle)


def design_of(plan: Plan | StatedPlan, instance: Instance) -> Design:
    """The plan in index form. Every id must be one of the instance's."""
    hubs, customers = _index(instance.hub_ids), _index(instance.customer_ids)
    types, periods = _index([one.id for one in instance.vehicles]), _index([one.id for one in instance.periods])

    def type_of(route: Route | StatedRoute, visits: list[int], place: str) -> int:
        if len(types) == 1 or (route.full_loads and route.vehicle is None):
            return int(instance.full_trip_type[visits[0]]) if visits else instance.largest_type
        if route.vehicle not in types:
            cause = "it needs a vehicle" if route.vehicle is None else f"unknown vehicle {route.vehicle!r}"
            raise InputError(f"{place}: {cause}{suggestion(route.vehicle or '', types, MOST_VEHICLE_TYPES)}")
        return types[route.vehicle]

    routes: Sequence[Route | StatedRoute] = plan.routes
    trips, of_trips = [], []
    names = getattr(plan, "route_names", ())
    for number, route in enumerate(routes):
        place = f"route {names[number]}" if names else f"routes[{number}]"
        hub, stops = (place, place) if names else (f"{place}.hub", f"{place}.stops")
        visits = [_find("customer", customers, stop, stops) for stop in route.stops]
        base, vehicle = _find("hub", hubs, route.hub, hub), type_of(route, visits, place)
        trips.append(Trip(base, side_of(route), visits, vehicle, reloads_of(route, place)))
        of_trips += [_period_of(periods, route.period, place)] if periods or route.period is not None else []
    opened = [_find("hub", hubs, name, "open_hubs") for name in plan.open_hubs]
    unserved = (
        None if plan.unserved is None else [_find("customer", customers, name, "unserved") for name in plan.unserved]
    )
    full_loads = [int(route.full_loads or 0) for route in routes]
    is_mixed = [route.kind == MIXED for route in routes]
    via = [tuple(_find("hub", hubs, name, "via") for name in way) for way in plan.via or ()]
    dates = of_trips if periods else None
    return Design(opened, trips, names, full_loads, is_mixed, unserved, dates, via, _echelon_of(plan, instance))  # type: ignore[arg-type]


def _echelon_of(plan: Plan | StatedPlan, instance: Instance) -> Echelon:
    hubs, sources = _index(instance.hub_ids), _index(instance.source_ids)
    periods, sizes, tours = _index([period.id for period in instance.periods]), {}, []
    for name, size in (plan.sizes or {}).items():
        hub = _find("hub", hubs, name, "sizes")
        sizes[hub] = size_named(instance, hub, size)
    sourcing = [
        (_find("source", sources, source, "sourcing"), _find("hub", hubs, hub, "sourcing"))
        for source, hub in plan.sourcing or ()
    ]
    trunks: Sequence[TrunkTrip | StatedTrunk] = plan.trunks or []
    names = getattr(plan, "trunk_names", ())
    for number, trip in enumerate(trunks if instance.trunk else ()):
        place = f"trunk {names[number]}" if names else f"trunks[{number}]"
        source = _find("source", sources, trip.source, place if names else f"{place}.source")
        stops = [_find("hub", hubs, stop, place if names else f"{place}.stops") for stop in trip.stops]
        if not stops:
            raise InputError(f"{place}: it has no stops")
        period = _period_of(periods, trip.period, place) if periods or trip.period is not None else 0
        tours += [] if trip.full_loads else [Tour(source, stops, period)]
    return Echelon(sizes, sourcing, tours)


def size_named(instance: Instance, hub: int, size: FileId) -> int:
    """Its place among the hub's own."""
    own = [one.id for one in instance.hubs.sizes_of(hub)]
    if (name := id_text(size)) not in own:
        offer = f"it has {listing(own, MOST_SIZES)}" if own else "it has no sizes"
        raise InputError(f"hub {instance.hub_ids[hub]}: unknown size {name!r}; {offer}")
    return own.index(name)


def _index(ids: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(ids)}


def _find(kind: str, index: dict[str, int], own: FileId, place: str) -> int:
    if (name := id_text(own)) not in index:
        raise InputError(f"{place}: unknown {kind} {name!r}{suggestion(name, index, listed=0)}")
    return index[name]


def _period_of(periods: dict[str, int], period: FileId | None, place: str) -> int:
    if period is None:
        raise InputError(f"{place}: it needs a period, since the instance has periods. {_OTHER_PERIODS}")
    if (name := id_text(period)) not in periods:
        hint = suggestion(name, periods, listed=0) if periods else f", and the instance has none. {_OTHER_PERIODS}"
        raise InputError(f"{place}: unknown period {name!r}{hint}")
    return periods[name]

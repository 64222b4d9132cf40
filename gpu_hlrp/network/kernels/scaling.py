"""Turns an instance into integer tables, once. Integer sums do not depend on order, so all hardware agrees.

Nothing can overflow. A distance is at most 2**30, and Sun's genomes have fewer than 2**17 legs. A vehicle holds at
most 2**30 load units, and a customer's flows add up to about 2**24 flow units. The unit of cost is then chosen
so that a plan with the dearest choice everywhere stays below COST_LIMIT.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...backends.base import aligned_zeros
from ...backends.kernel import NEVER
from ...backends.team import LONGEST_ROOT
from ...engine.units import real_roads
from ...errors import InputError
from ...geometry import EARTH_RADIUS_KM, NO_ROAD
from ..model.feasibility.reach import reachable
from ..model.instance import NO_FLOWS, Flows, Instance
from ..model.instance.paces import least_rates
from ..model.plan.haul import dearest_haul, direct_rates
from ..model.plan.inbound import dearest_inbound, longest_inbound
from .fleet import Fleet
from .loads import needs_of, whole_loads
from .rules import LEG_RULES, ORDER_RULES, SUM_RULES
from .rules.estimates import economical_type, most_stops
from .rules.per_trip import by_trip
from .rules.units import Units
from .rules.wages import dearest_wage
from .tables import BULGE_BITS, COST_LIMIT, IN, MOST_RANKED, OUT, TIED, Network, ranks_in

MOST_TABULATED = 1_500  # customers; beyond this, working out a distance is about as quick as looking it up
_MOST_SITES = 20_000  # 1.6 GB of distances
_LONGEST_LEG = 2**30 - 1
_BUSIEST_CUSTOMER = 2**24
_ROOM_FOR_PENALTIES = 64  # under rules, a plan's own cost takes this much less of the range
_DEAREST_EXCESS = 2**40  # a penalty for a unit of it, without that room
_AMPLE = 16  # times that dearest way: a cost for leaving a customer out that no search pays if it can help it
_DENSE_FROM = 1 / 8  # the share of pairs with a flow from which whole rows are faster than lists


class Scaled(NamedTuple):
    network: Network
    per_cost: float  # integer units for one of the user's
    per_load: float
    longest: float  # distances were cut off here
    per_flow: float


def scale(instance: Instance, *, ranking: bool = False, for_eea_plus: bool = False) -> Scaled:
    """Only `eea_plus` keeps rules, and for it a large instance gets no table that its input did not have."""
    return scale_with_units(instance, ranking, for_eea_plus)[0]


def scale_with_units(instance: Instance, ranking: bool, for_eea_plus: bool) -> tuple[Scaled, Units]:
    """With trucks or periods, the tables have each customer's peak loads and no flows; see `period_tables`."""
    hubs, count, geometry = instance.hubs, instance.customer_count, instance.geometry
    is_lean, is_ruled = (for_eea_plus and count > MOST_TABULATED, for_eea_plus and instance.has_rules)
    computes = is_lean and geometry.matrix is None and instance.travel_times is None
    computes = computes and not (geometry.is_rounded and geometry.metric == "sphere")
    if not computes and count + instance.hub_count > _MOST_SITES:
        size = f"at most {_MOST_SITES:,} sites, and this instance has {count + instance.hub_count:,}"
        raise InputError(f"only solver=eea_plus does without a table of all distances, which holds {size}")
    rates = np.array([least_rates(instance, vehicle) for vehicle in instance.vehicles]) * instance.visited.any(axis=1)
    fixed_costs = [vehicle.fixed_cost for vehicle in instance.vehicles]
    ordinary, longest = distance_range(instance, is_ruled)
    within_reach = reachable(instance) if is_ruled else None
    allowed = instance.allowed if within_reach is None or within_reach.all() else instance.allowed & within_reach
    tabulates = not is_lean or instance.assignment_costs is not None or allowed is not instance.allowed
    handled = first_handled(instance)
    service = service_costs(instance) if tabulates else np.empty((0, 0))
    transfer, flows = direct_rates(instance, longest), NO_FLOWS if instance.is_joint else instance.flows
    dearest_stop = rates.max() * longest + max(fixed_costs) + dearest_wage(instance, longest)
    dearest_handling = hubs.handling_cost.max()
    dearest = (
        hubs.fixed_cost.sum()
        + (service.max(axis=1).sum() if tabulates else handled.sum() * dearest_handling)
        + (
            dearest_haul(instance, longest, dearest_handling)
            if instance.is_joint
            else transfer.max() * flows.amount.sum()
        )
        + 2 * count * dearest_stop
        + (dearest_echelon(instance) if instance.has_echelon else 0)
    )
    unserved = _unserved_costs(instance, dearest / count + _dearest_to_open(instance))
    limit = LONGEST_ROOT if computes else _LONGEST_LEG
    step = geometry.step
    per_cost, per_step = _units(
        float(dearest + np.nansum(unserved)), rates.max() * step, ordinary / step, longest / step, limit, is_ruled
    )
    per_distance = per_step / step
    per_flow = _BUSIEST_CUSTOMER / (instance.load.max() or 1)
    loads, total_load, hub_capacity = whole_loads(instance)
    vehicle_capacity, usual = int(loads.capacities.max()), economical_type(instance)
    fills = -(-loads.sizes.sum(axis=1) // loads.yardstick(usual))
    if (no_link := _missing_links(instance, flows)).size:
        transfer[no_link] = COST_LIMIT / 4 / per_cost / flows.amount.sum()
    has_flows = bool(transfer.any() and len(flows.amount))
    distance = np.empty((0, 0), np.int32) if computes else _distances(instance, per_distance, longest)
    symmetric = instance.geometry.matrix is None or np.array_equal(distance, distance.T)
    units = Units(
        instance,
        _sites_by_node(instance),
        loads,
        _whole(rates * per_cost / per_distance),
        usual,
        per_cost,
        per_distance,
        distance,
        longest if computes else None,
    )
    fleet, leg_rules = Fleet.of(instance, units), LEG_RULES if is_ruled else ()
    has_trips = is_ruled and instance.has_trips
    are_sums = (fleet is None or fleet.all_drive_alike) and not has_trips
    sum_rules = _rules_of(instance, units, SUM_RULES + (leg_rules if are_sums else ()))
    order_rules = _rules_of(instance, units, ORDER_RULES + (() if are_sums else leg_rules)) if is_ruled else ()
    if has_trips:
        sum_rules, order_rules = by_trip(instance, units, sum_rules, order_rules)
    network = Network(
        customers=count,
        hubs=instance.hub_count,
        open_count=instance.open_hubs or 0,
        has_one_room=instance.capacity_rule != "separate",
        is_symmetric=bool(symmetric),
        has_directed_legs=instance.has_one_way_types
        or not (_is_symmetric(geometry.matrix) and _is_symmetric(instance.travel_times)),
        two_sided=bool(instance.visited.all()),
        has_flows=has_flows,
        vehicle_capacity=vehicle_capacity,
        vehicle_cost=round(min(fixed_costs) * per_cost),
        capacity_needed=int(instance.capacity_used(total_load.sum(axis=1))),
        least_capacity=int(instance.capacity_used(total_load[:, ~instance.is_optional].sum(axis=1))),
        fewest_routes=int(fills.max() if instance.mixed_routes else fills.sum()),
        overload_rate=2**61 // (count * vehicle_capacity + max(2 * count * vehicle_capacity, int(total_load.sum()))),
        rate=_whole(rates.min(axis=0) * (per_cost / per_distance)),
        stops=_whole(instance.visited.sum(axis=1)),
        distance=distance,
        arrival=distance if symmetric else np.ascontiguousarray(distance.T),
        **_ranking_tables(instance, ranking),
        load=loads.sizes.astype(np.int32),
        need=needs_of(instance, total_load),
        visited=np.ascontiguousarray(instance.visited),
        hub_cost=_whole(hubs.fixed_cost * per_cost),
        hub_capacity=hub_capacity,
        required=np.ascontiguousarray(hubs.required),
        allowed=np.array(allowed, order="C") if tabulates else np.empty((0, 0), bool),
        service=_whole(service * per_cost),
        handled=_whole(handled * per_flow),
        handling=_whole(hubs.handling_cost * (per_cost / per_flow)),
        **_points(instance, per_distance if computes else 0),
        transfer=_whole(transfer * (per_cost / per_flow) * has_flows),
        late_rate=round(instance.late_cost * (per_cost / per_flow) * has_flows),
        **_flow_tables(instance, per_flow, has_flows),
        has_windows=is_ruled and instance.has_time_limits and instance.windows is not None,
        has_directed_routes=is_ruled and instance.has_directed_routes,
        most_stops=most_stops(instance) if is_ruled else count,
        least_route_cost=int(dearest / count / 1024 * per_cost),
        dearest_excess=_DEAREST_EXCESS // (_ROOM_FOR_PENALTIES if is_ruled else 1),
        no_link=no_link if is_ruled else no_link[:0],
        sum_rules=sum_rules,
        order_rules=order_rules,
        most_trips=int(min(np.max(units.types.max_trips), count)) if has_trips else None,
        fleet=fleet,
        goes_one_way=units.types.one_way if instance.has_one_way_types else None,
        unserved_cost=np.where(instance.is_optional, _whole(np.nan_to_num(unserved) * per_cost), NEVER)
        if instance.is_optional.any()
        else None,
    )
    return Scaled(network, per_cost, loads.per_unit, longest, per_flow), units


def dearest_echelon(instance: Instance) -> float:
    """Beyond the hubs' own values. A flow is handled at three hubs at most."""
    hubs = instance.hubs
    rents = (hubs.by_size("fixed_cost").max(axis=1) - hubs.fixed_cost + hubs.values("closing_cost")).sum()
    handling = 2 * instance.load.sum() * (hubs.by_size("handling_cost") - hubs.handling_cost[:, None]).max()
    return float(rents + handling + dearest_inbound(instance, longest_inbound(instance)))


def _dearest_to_open(instance: Instance) -> float:
    """What one more customer may bring about besides its own route."""
    return float(instance.hubs.fixed_cost.max() + (dearest_echelon(instance) if instance.has_echelon else 0))


def _is_symmetric(table: np.ndarray | None) -> bool:
    return table is None or np.array_equal(table, table.T)


def _rules_of(instance: Instance, units: Units, kinds: tuple[Any, ...]) -> tuple[Any, ...]:
    found = (kind.of(instance, units) for kind in kinds)
    return tuple(rule for own in found if own is not None for rule in (own if isinstance(own, list) else [own]))


def _missing_links(instance: Instance, flows: Flows) -> np.ndarray:
    """[from hub, to hub]: where a flow cannot be transferred. Empty if it always can."""
    matrix, hubs = instance.geometry.matrix, instance.hub_count
    if matrix is not None and len(flows.amount):
        missing = (matrix[:hubs, :hubs] >= NO_ROAD) & ~np.eye(hubs, dtype=bool)
        if missing.any():
            return np.ascontiguousarray(missing)
    return np.zeros((0, 0), bool)


def _whole(values: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(np.rint(values), np.int64)


def _whole_warps(count: int) -> int:
    return -(-count // 32) * 32


def _sites_by_node(instance: Instance) -> np.ndarray:
    return np.roll(np.arange(instance.hub_count + instance.customer_count), -instance.hub_count)


def distance_range(instance: Instance, is_ruled: bool) -> tuple[float, float]:
    """The longest real distance, and where to cut off the "no road" entries that would take all precision."""
    geometry = instance.geometry
    if geometry.matrix is None:
        # By the triangle inequality, which rounding breaks by less than this margin.
        longest = 2.001 * float(geometry.distance(np.array(0), _sites_by_node(instance)).max())
        longest += geometry.is_rounded * (geometry.step + 2 * geometry.short_cut)
        return longest or 1.0, longest or 1.0
    if is_ruled and geometry.matrix.max() >= NO_ROAD:  # a missing road then breaks a rule, and need not be long too
        longest = float(geometry.matrix.max(where=geometry.matrix < NO_ROAD, initial=0)) or 1.0
        return longest, 2 * longest
    return real_roads(geometry.matrix, geometry.matrix[: instance.hub_count, instance.hub_count :])


def _units(
    dearest: float, rate: float, ordinary: float, longest: float, limit: int, is_ruled: bool
) -> tuple[float, float]:
    """Integer units for a unit of cost and for a unit of distance."""
    per_cost = (
        COST_LIMIT / 4 / (dearest or 1) / (_ROOM_FOR_PENALTIES if is_ruled else 1)
    )  # the margin covers rounding up
    if not rate:
        return per_cost, 2.0 ** math.floor(math.log2(min(2**24, limit) / longest))
    # The precision of a leg's cost is shared between the distance and the rate, of which the highest is exact.
    precision = min(2**24, max(2**8, (per_cost * rate * ordinary) ** (0.55 if is_ruled else 0.7)))
    per_distance = 2.0 ** math.floor(math.log2(min(precision / ordinary, limit / longest)))
    whole_rate = math.floor(per_cost * rate / per_distance)
    return whole_rate * per_distance / rate if whole_rate else per_cost, per_distance


def first_handled(instance: Instance) -> np.ndarray:
    """[customer]: the load whose first hub is its own, or with periods no less."""
    return np.asarray(instance.load[0] + (instance.load[1] if instance.periods else np.nan_to_num(instance.demand)))


def service_costs(instance: Instance) -> np.ndarray:
    service = np.outer(first_handled(instance), instance.hubs.handling_cost)
    if instance.assignment_costs is not None:
        service += instance.assignment_costs * instance.served[:, None]
    return service


def _distances(instance: Instance, per_distance: float, longest: float) -> np.ndarray:
    sites = _sites_by_node(instance)
    table = np.empty((len(sites), len(sites)), np.int32)
    for block, rows in instance.geometry.rows(sites, sites):
        table[block] = np.minimum(rows, longest) * per_distance + 0.5
    np.fill_diagonal(table, 0)
    return table


def _points(instance: Instance, per_distance: float) -> dict[str, Any]:
    """What `distance` needs where there is no table. A step of rounding is a power of two, so a mask rounds to it."""
    geometry = instance.geometry
    point, bulge = np.zeros((0, 2)), np.zeros(0)
    if per_distance:
        point = geometry.in_space()[_sites_by_node(instance)] * (per_distance * geometry.detour)
        point -= np.floor(point[0])
        if geometry.metric == "sphere":
            diameter = 2 * EARTH_RADIUS_KM * per_distance * geometry.detour
            chord = (np.arange((LONGEST_ROOT >> BULGE_BITS) + 1) + 0.5) * 2**BULGE_BITS
            bulge = diameter * np.arcsin(np.minimum(chord / diameter, 1)) - chord
    unit = max(1, round(per_distance * geometry.step)) if geometry.is_rounded else 1
    return {
        "point": np.ascontiguousarray(np.rint(point), np.int32),
        "bulge": np.rint(bulge).astype(np.int32),
        "round_up": {"nearest": unit // 2, "up": unit - 1}.get(geometry.rounding, 0),
        "round_mask": -unit,
    }


def _ranking_tables(instance: Instance, is_wanted: bool) -> dict[str, Any]:
    count, nodes = instance.customer_count, instance.customer_count + instance.hub_count
    ranking = _ranking(instance) if is_wanted else np.empty((0, 0), np.uint16)
    rank = np.empty((0, 0), np.uint16)
    bits = instance.hub_count.bit_length()
    if is_wanted and nodes < min(MOST_RANKED, 1 << 16 - bits):
        rank = aligned_zeros(np, (nodes, _whole_warps(count)), np.uint16)
        rank[:, :count] = ranks_in(ranking[:, :nodes]).T << bits
    return {"ranking": ranking, "rank": rank, "hub_mask": (1 << bits) - 1}


def _ranking(instance: Instance) -> np.ndarray:
    """Sorted by the user's own distances, so that rounding neither makes nor breaks a tie."""
    sites = _sites_by_node(instance)
    table = np.empty((instance.customer_count, _whole_warps(len(sites))), np.uint16)
    for block, rows in instance.geometry.rows(sites[: instance.customer_count], sites):
        nearest_first = np.argsort(rows, axis=1)
        tied = np.diff(np.take_along_axis(rows, nearest_first, axis=1), append=np.inf) == 0
        table[block, : len(sites)], table[block, len(sites) :] = nearest_first + TIED * tied, nearest_first[:, -1:]
    return table


def _unserved_costs(instance: Instance, of_serving: float) -> np.ndarray:
    """Those far above the dearest way of serving anyone shrink together, or they would take all precision."""
    costs = np.where(instance.is_optional, np.nan if instance.unserved_cost is None else instance.unserved_cost, np.nan)
    ample = _AMPLE * (of_serving or 1)
    if (is_vast := costs > ample).any():
        costs[is_vast] = ample * np.minimum(costs[is_vast] / costs[is_vast].min(), _AMPLE**2)
    return costs


def _flow_tables(instance: Instance, per_flow: float, has_flows: bool) -> dict[str, Any]:
    count = instance.customer_count
    flows = instance.flows if has_flows else NO_FLOWS
    between = flows.origin != flows.destination
    origin, destination = flows.origin[between], flows.destination[between]
    amount = np.rint(flows.amount[between] * per_flow).clip(1).astype(np.int32)
    dense = np.zeros((2, 0, 0), np.int32)
    if len(amount) >= _DENSE_FROM * count**2:
        dense = aligned_zeros(np, (2, count + 1, _whole_warps(count)), np.int32)
        dense[OUT, origin, destination] = dense[IN, destination, origin] = amount
        origin, destination, amount = origin[:0], destination[:0], amount[:0]
    incoming = np.argsort(destination, kind="stable")
    owners = origin, destination[incoming]
    return {
        "dense_flow": dense,
        "flow_start": np.array([np.searchsorted(owner, np.arange(count + 1)) for owner in owners], np.int32),
        "flow_partner": np.array([destination, origin[incoming]], np.int32),
        "flow_amount": np.array([amount, amount[incoming]]),
    }

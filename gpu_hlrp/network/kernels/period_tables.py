"""An instance with trucks or periods as integer tables: those of each period, in the same units, and the line-haul's.

The periods share every table that does not depend on loads, so they take memory in proportion to their customers.
"""

from typing import Any, NamedTuple

import numpy as np

from ...backends.kernel import device
from ..model.instance import WEIGHT, Flows, Instance
from .doors import Doors, spoke_lengths
from .echelon.terms import per_rated_load, terms_of
from .haulage import FlowLists, Haulage, flow_lists, haulage_of
from .loads import needs_of, total_loads
from .rules.units import Units
from .scaling import Scaled, first_handled, scale_with_units, service_costs
from .search_tables import SearchTables, search_tables, tables_of_period
from .tables import Network

_SHARE_BITS = 24
WHOLE_SHARE = 1 << _SHARE_BITS
_LEAST_SEARCH_WEIGHT = 1 / 64  # of an equal share


class Shares(NamedTuple):
    """Of some periods, in units of 1 / WHOLE_SHARE."""

    weight: np.ndarray  # int64 [period]
    search_weight: np.ndarray  # int64 [period]: that in a move. It is never 0, since every period must be feasible

    @classmethod
    def of(cls, shares: np.ndarray) -> "Shares":
        in_search = shares.clip(_LEAST_SEARCH_WEIGHT / len(shares))
        return cls(*(np.rint(own * WHOLE_SHARE).astype(np.int64) for own in (shares, in_search)))


class Hauls(NamedTuple):
    """Its periods are all of the instance's, or one with their mean flows where that costs the same."""

    haulage: Haulage
    flows: FlowLists
    shares: Shares
    per_rated_load: int  # its units of flow in the unit of the echelon's rates
    doors: Any = None  # `Doors`, if lateness is paid from door to door


class PeriodTables(NamedTuple):
    whole: SearchTables  # of all customers, with their peak loads
    periods: list[SearchTables]  # those with any load. Their hubs cost nothing, and they have no flows
    shares: Shares
    hauls: Any  # or None without flows
    echelon: Any = None  # its `Terms`, if the instance has one


class Periods(NamedTuple):
    tables: PeriodTables
    scaled: Scaled  # of `whole`
    numbers: list[int]  # of the tables' periods, among the instance's
    per_flow: float  # of `hauls`


@device
def weighted(cost: int, share: int) -> int:
    return (cost >> _SHARE_BITS) * share + ((cost & WHOLE_SHARE - 1) * share >> _SHARE_BITS)


def scale_periods(instance: Instance) -> Periods:
    """Without trucks or periods, the whole network is the one period, and keeps its flows and rents."""
    scaled, units = scale_with_units(instance, False, True)
    if not instance.is_joint:
        whole = search_tables(scaled.network)
        return Periods(PeriodTables(whole, [whole], Shares.of(np.ones(1)), None), scaled, [0], 0.0)
    nets = {number: _in_period(scaled, units, one) for number, one in enumerate(instance.each_period())}
    nets = {number: net for number, net in nets.items() if net.stops.any()}
    needs: dict[str, Any] = {
        name: max(getattr(net, name) for net in nets.values()) for name in ("capacity_needed", "least_capacity")
    }
    scaled = scaled._replace(network=scaled.network._replace(**needs))
    whole = search_tables(scaled.network)
    periods = [tables_of_period(whole, net._replace(least_capacity=0)) for net in nets.values()]
    hauls, per_flow = _hauls(instance, scaled) if instance.flow_count else (None, 0.0)
    echelon = terms_of(instance, scaled, list(nets)) if instance.has_echelon else None
    tables = PeriodTables(whole, periods, Shares.of(instance.period_shares[list(nets)]), hauls, echelon)
    return Periods(tables, scaled, list(nets), per_flow)


def mean_flows(instance: Instance, shares: np.ndarray) -> Flows:
    periods = [one.flows.scaled(share) for share, one in zip(shares, instance.each_period(), strict=True)]
    return Flows.summed(*(np.concatenate([one[field] for one in periods]) for field in range(3)))


def _in_period(scaled: Scaled, units: Units, period: Instance) -> Network:
    whole, loads = scaled.network, units.loads.with_sizes(period.route_sizes[WEIGHT])
    total = total_loads(period, loads)
    service = np.zeros((0, 0)) if period.assignment_costs is None else service_costs(period)
    return whole._replace(
        two_sided=bool(period.visited.all()),
        capacity_needed=int(period.capacity_used(total.sum(axis=1))),
        least_capacity=int(period.capacity_used(total[:, ~period.is_optional].sum(axis=1))),
        stops=period.visited.sum(axis=1),
        load=loads.sizes.astype(np.int32),
        need=needs_of(period, total),
        visited=np.ascontiguousarray(period.visited),
        hub_cost=0 * whole.hub_cost,
        service=np.rint(service * scaled.per_cost).astype(np.int64),
        handled=np.rint(first_handled(period) * scaled.per_flow).astype(np.int64),
        sum_rules=tuple(rule.in_period(period, units) for rule in whole.sum_rules),
        order_rules=tuple(rule.in_period(period, units) for rule in whole.order_rules),
    )


def _hauls(instance: Instance, scaled: Scaled) -> tuple[Hauls, float]:
    haulage, per_flow = haulage_of(instance, scaled)
    if instance.has_lanes_by_period:
        flows, shares = [one.flows for one in instance.each_period()], instance.period_shares
    else:
        flows, shares = [mean_flows(instance, instance.period_shares)], np.ones(1)
    lists, rated = flow_lists(flows, instance.customer_count, per_flow), per_flow / per_rated_load(instance, scaled)
    doors = None
    if instance.pays_door_to_door:
        mean = mean_flows(instance, instance.period_shares)
        doors = Doors.of(spoke_lengths(instance), mean, instance.late_cost * scaled.per_cost)
    return Hauls(haulage, lists, Shares.of(shares), round(min(rated, 2**60)), doors), per_flow

"""The tables that compare a plan's periods."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ....io.tables.sheets import Sheet, sheet_of, tidied
from ...model.instance import Instance
from ...model.plan import Plan
from ...model.plan.haul import Haul
from ...model.plan.stated import vehicle_of

_FLEET_COLUMNS = "hub", "kind", "vehicle", "fewest_routes", "mean_routes", "most_routes", "busiest_period", "full_trips"


def period_table(instance: Instance, plan: Plan, loads: np.ndarray, hauls: Sequence[Haul]) -> Sheet:
    """`loads` is [period, side, hub]."""
    routes = Counter[str | None]()
    for route in plan.routes:
        routes[route.period] += route.trips
    table = {
        "period": [period.id for period in plan.periods],
        "weight": [period.weight for period in plan.periods],
        "cost": [period.cost for period in plan.periods],
        **dict(zip(("pickup_load", "delivery_load"), loads.sum(axis=2).T.tolist(), strict=True)),
        "routes": [routes[period.id] for period in plan.periods],
    }
    if instance.line_haul:
        table["trucks"] = [int(haul.lanes.trucks.sum()) for haul in hauls]
    if instance.overnight:
        table["late_load"] = [haul.late_amount for haul in hauls]
    return sheet_of(list(table), [np.array(own, object if key == "period" else None) for key, own in table.items()])


def fleet_table(instance: Instance, plan: Plan) -> Sheet:
    """How many routes each hub runs in a period, by kind and type. A full trip takes a vehicle too.

    A type with a `count` also has rows with no hub, for all hubs together, whose busiest periods may differ.
    """
    periods = {period.id: number for number, period in enumerate(instance.periods)}
    counts = defaultdict[tuple[str | None, str, str | None], np.ndarray](lambda: np.zeros((2, len(periods)), int))
    for route in plan.routes:
        for hub in (route.hub, None) if vehicle_of(instance, route).count < np.inf else (route.hub,):
            counts[hub, route.kind, route.vehicle][:, periods[route.period or ""]] += route.trips, route.full_loads
    hubs, shares = {name: number for number, name in enumerate((*instance.hub_ids, None))}, instance.period_shares
    rows = [
        (*fleet, own.min(), float(shares @ own), own.max(), instance.periods[own.argmax()].id, full[own.argmax()])
        for fleet, (own, full) in sorted(
            counts.items(), key=lambda item: (hubs[item[0][0]], item[0][1], item[0][2] or "")
        )
    ]
    return tidied((_FLEET_COLUMNS, rows))

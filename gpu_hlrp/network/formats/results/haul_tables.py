"""The tables of what travels between hubs."""

from collections.abc import Sequence

import numpy as np

from ....io.tables.sheets import Columns, Sheet, Sheets, named, sheet_of, stacked
from ...model.instance import Instance
from ...model.instance.line_haul import LineHaul
from ...model.plan import Plan
from ...model.plan.haul import Haul, Pairs

VIA_COLUMNS = "from_hub", "to_hub", "through"


def haul_tables(instance: Instance, plan: Plan, hauls: Sequence[Haul]) -> Sheets:
    """`hauls` has that of each period."""
    tables = {"hub_flows": _hub_flows(instance, _mean_pairs(instance, hauls))}
    if truck := instance.line_haul:
        periods = zip(hauls, instance.period_ids, strict=True)
        tables["lanes"] = stacked([_lanes(instance, truck, haul, period) for haul, period in periods])
    if plan.via:
        tables["via"] = VIA_COLUMNS, plan.via
    return tables


def _mean_pairs(instance: Instance, hauls: Sequence[Haul]) -> Pairs:
    pairs = Pairs._make(map(np.concatenate, zip(*(haul.pairs for haul in hauls), strict=True)))
    shares = instance.period_shares.repeat([len(haul.pairs.amount) for haul in hauls])
    codes = pairs.origin * instance.hub_count + pairs.destination
    _, first, pair = np.unique(codes, return_index=True, return_inverse=True)
    amount, late = (np.bincount(pair, shares * own) for own in (pairs.amount, pairs.late))
    np.maximum.at(time := np.zeros(len(first)), pair, pairs.time)
    return Pairs._make(column[first] for column in pairs)._replace(amount=amount, time=time, late=late)


def _hub_flows(instance: Instance, pairs: Pairs) -> Sheet:
    ids = instance.hub_ids
    table = {
        "from_hub": named(ids, pairs.origin),
        "to_hub": named(ids, pairs.destination),
        "amount": pairs.amount,
        "distance": pairs.distance,
        "transfer_cost": instance.transfer_cost * pairs.amount * pairs.distance,
    }
    if instance.may_change_trucks:
        table["through"] = named([*ids, None], pairs.through)  # DIRECT picks the last
    if night := instance.overnight:
        table["time"] = pairs.time
        table["late"] = named(("no", "yes"), night.is_late(pairs.time).astype(int))
        if night.is_door_to_door:
            table["late_amount"] = pairs.late
    return sheet_of(list(table), list(table.values()))


def _lanes(instance: Instance, truck: LineHaul, haul: Haul, period: str | None) -> Columns:
    lanes = haul.lanes
    return {
        **({} if period is None else {"period": np.full(len(lanes.load), period, object)}),
        "from_hub": named(instance.hub_ids, lanes.origin),
        "to_hub": named(instance.hub_ids, lanes.destination),
        "load": lanes.load,
        "trucks": lanes.trucks.astype(int),
        "utilisation": lanes.load / (lanes.trucks * truck.capacity),
        "distance": lanes.distance,
        "line_haul_cost": haul.lane_costs(instance)["line_haul"],
        **({"emissions": haul.lane_emissions(instance)} if instance.has_emissions else {}),
    }

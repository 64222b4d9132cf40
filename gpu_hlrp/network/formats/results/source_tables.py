"""The tables of where the goods come from."""

from collections.abc import Sequence
from itertools import count

import numpy as np

from ....io.tables.sheets import Sheet, Sheets, named, sheet_of, tidied
from ...model.instance import Instance
from ...model.plan.inbound import Inbound
from .capacities import CAPACITY_COLUMNS, capacity_cells

SOURCE_NAMES = "sources", "sourcing", "trunks"
SOURCING_COLUMNS = "source", "hub", "product", "load", "distance", "inbound_cost"
TRUNK_COLUMNS = (
    *("trunk", "source", "stop", "hub", "amount"),
    *("trunk_load", "trunk_distance", "trunk_cost", "full_loads", "period"),
)


def source_tables(instance: Instance, inbounds: Sequence[Inbound]) -> Sheets:
    """`inbounds` has that of each period. Only a table with rows is given."""
    tables = _sources(instance, inbounds), _sourcing(instance, inbounds), _trunks(instance, inbounds)
    return {name: table for name, table in zip(SOURCE_NAMES, tables, strict=True) if table[1]}


def _sources(instance: Instance, inbounds: Sequence[Inbound]) -> Sheet:
    """Each is shown in the period in which it sends most, but its cost is the mean."""
    assert instance.sources
    sources, sent = instance.sources, np.array([one.sent(instance) for one in inbounds])
    hubs = np.bincount(inbounds[0].source, minlength=len(sources.ids))
    costs = sources.fixed_cost * (hubs > 0) + sources.handling_cost * (instance.period_shares @ sent)
    rows = []
    for source, name in enumerate(sources.ids):
        load = sent[busiest := sent[:, source].argmax(), source]
        limits = capacity_cells(load, sources.capacity[source])
        when = instance.period_ids[busiest] if load else None
        rows.append((name, sources.product[source], hubs[source], load, *limits, costs[source], when))
    headings = "source", "product", "hubs", "load", *CAPACITY_COLUMNS, "cost", "busiest_period"
    return _without_empty(tidied((headings, rows)), "product", "busiest_period")


def _sourcing(instance: Instance, inbounds: Sequence[Inbound]) -> Sheet:
    """With periods, the loads and costs are means."""
    assert instance.sources
    pairs, load = inbounds[0], instance.period_shares @ np.array([one.load for one in inbounds])
    ends = named(instance.source_ids, pairs.source), named(instance.hub_ids, pairs.hub)
    figures = load, pairs.distance, instance.inbound_cost * load * pairs.distance
    columns = *ends, named(instance.sources.product, pairs.source), *figures
    return _without_empty(sheet_of(SOURCING_COLUMNS, columns), "product")


def _trunks(instance: Instance, inbounds: Sequence[Inbound]) -> Sheet:
    """A row for each stop. The trunks are numbered as the plan lists them."""
    rows, numbers = [], count(1)
    for period, inbound in zip(instance.period_ids, inbounds, strict=True):
        for run in inbound.runs:
            assert instance.trunk
            trunk = next(numbers), instance.source_ids[run.source]
            trip = float(sum(run.drops)), run.distance, instance.trunk.cost_of_a_trip(run.distance)
            for stop, (hub, drop) in enumerate(zip(run.stops, run.drops, strict=True), 1):
                rows.append((*trunk, stop, instance.hub_ids[hub], drop, *trip, run.full_loads or None, period))
    return _without_empty(tidied((TRUNK_COLUMNS, rows)), "full_loads", "period")


def _without_empty(sheet: Sheet, *optional: str) -> Sheet:
    headings, rows = sheet
    kept = [
        place
        for place, heading in enumerate(headings)
        if heading not in optional or any(row[place] is not None for row in rows)
    ]
    return [headings[place] for place in kept], [[row[place] for place in kept] for row in rows]

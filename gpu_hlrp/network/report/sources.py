"""What a page says of sources and trunks."""

from collections import Counter
from collections.abc import Iterator

from ...errors import counted, listing
from ...io.tables.sheets import Sheets, records
from ...report.charts import fullness_chart
from ...report.page import Listing, Section, shortened, without_zeros
from ...report.words import in_unit
from ..model.instance import Instance
from ..model.plan import Plan
from .periods import for_one_day, period_shares


def source_outline(plan: Plan) -> dict[str, str]:
    lines = {}
    if hubs := Counter(source for source, _ in dict.fromkeys(plan.sourcing)):
        lines["Sources"] = listing((f"{source} ({counted(count, 'hub')})" for source, count in hubs.items()), most=10)
    if plan.trunks:
        shares = period_shares(plan)
        trips = sum(shares[trunk.period] * trunk.trips for trunk in plan.trunks)
        lines["Trunks"] = for_one_day(plan, trips, "trip") + " on average" * bool(plan.periods)
    return lines


def source_sections(instance: Instance, plan: Plan, tables: Sheets) -> Iterator[Section]:
    if instance.sources:
        yield _sources(instance, tables)
    if plan.sourcing:
        yield _sourcing(instance, tables)
    if plan.trunks and (trunk := instance.trunk):
        shares = period_shares(plan)
        fills = [(one.load / trunk.capacity, shares[one.period] * one.trips) for one in plan.trunks]
        yield fullness_chart({"trunks": fills}, "Trunk utilisation", "trips" + " in a mean period" * bool(plan.periods))
        yield _trunks(instance, plan)


def _sources(instance: Instance, tables: Sheets) -> Listing:
    units = instance.units
    rows = [
        (
            *map(one.get, ("source", "product", "hubs", "busiest_period", "load", "capacity")),
            None if one["utilisation"] is None else 100 * one["utilisation"],
            one["cost"],
        )
        for one in records(tables["sources"])
    ]
    loads = (in_unit(heading, units.load_unit) for heading in ("Sends", "Capacity"))
    headings = "Source", "Product", "Hubs", "Busiest period", *loads, "% of capacity", in_unit("Cost", units.currency)
    caption = "A cost is the source's fixed cost and its handling." * any(row[-1] for row in rows)
    caption += " Loads are those of the busiest period, and costs are means." * bool(instance.periods)
    return Listing("Sources", headings, without_zeros(rows), caption.strip())


def _sourcing(instance: Instance, tables: Sheets) -> Listing:
    units, places = instance.units, {hub: place for place, hub in enumerate(instance.hub_ids)}
    pairs = sorted(records(tables["sourcing"]), key=lambda pair: places[pair["hub"]])
    rows = [
        [pair.get(key) for key in ("hub", "product", "source", "load", "distance", "inbound_cost")] for pair in pairs
    ]
    headings = (
        *("Hub", "Product", "Source", in_unit("Load", units.load_unit)),
        *(in_unit("Distance", instance.distance_unit), in_unit("Inbound cost", units.currency)),
    )
    caption = "Figures are means over the periods." * bool(instance.periods)
    return shortened(Listing("Sourcing", headings, without_zeros(rows), caption), len(rows), "pairs", "sourcing")


def _trunks(instance: Instance, plan: Plan) -> Listing:
    assert instance.trunk
    trunk, units = instance.trunk, instance.units
    rows = [
        (
            *(number, one.period, one.source, one.trips, one.load, 100 * one.load / trunk.capacity),
            *(one.distance, one.trips * trunk.cost_of_a_trip(one.distance), one.stops),
        )
        for number, one in enumerate(plan.trunks, 1)
    ]
    headings = (
        *("Trunk", "Period", "Source", "Trips", in_unit("Load", units.load_unit), "Full %"),
        *(in_unit("Distance", instance.distance_unit), in_unit("Cost", units.currency), "Hubs"),
    )
    caption = "The load and the distance are those of one trip, and the cost is that of all its trips."
    return shortened(Listing("Trunks", headings, rows, caption), len(rows), "trunks", "trunks")

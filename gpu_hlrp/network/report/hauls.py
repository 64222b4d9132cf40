"""What a page says of lanes, of late flows and of emissions."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from ...errors import counted
from ...io.tables.sheets import Sheet, Sheets, records
from ...report.charts import axis, bars, fullness_chart, named_rows, plain
from ...report.drawing import PALETTE
from ...report.page import Chart, Listing, Section, shortened
from ...report.words import MEASURES, clock_for, in_unit, measures_in_words
from ..model.instance import Instance
from ..model.plan import Plan
from ..model.plan.stated import vehicle_of
from .periods import for_one_day, period_shares


def haul_outline(plan: Plan) -> dict[str, str]:
    lines = {}
    if plan.lanes:
        shares, lanes = period_shares(plan), {(lane.origin, lane.destination) for lane in plan.lanes}
        trucks = sum(shares[lane.period] * lane.trucks for lane in plan.lanes)
        counts = for_one_day(plan, trucks, "truck") + " on average" * bool(plan.periods)
        lines["Line-haul"] = f"{counted(len(lanes), 'lane')}, {counts}"
    return lines | {MEASURES[name]: text for name, text in measures_in_words(plan).items()}


def haul_sections(instance: Instance, plan: Plan, tables: Sheets) -> Iterator[Section]:
    flows = records(tables["hub_flows"])
    if plan.lanes:
        shares, lanes = period_shares(plan), records(tables["lanes"])
        fills = [(lane["utilisation"], shares[lane.get("period")] * lane["trucks"]) for lane in lanes]
        chart = fullness_chart(
            {"trucks": fills}, "Line-haul utilisation", "trucks" + " in a mean period" * bool(plan.periods)
        )
        yield chart._replace(caption="The trucks of a lane share its load evenly.")
        yield _lanes(instance, plan, tables["lanes"], flows)
    if plan.emissions:
        yield _emissions(instance, plan)
    if late := [flow for flow in flows if flow.get("late") == "yes"]:
        yield _late(instance, late)


def _lanes(instance: Instance, plan: Plan, sheet: Sheet, flows: list[dict[str, Any]]) -> Listing:
    assert instance.line_haul
    shares, lanes = period_shares(plan), defaultdict[tuple[str, str], list[dict[str, Any]]](list)
    for row in records(sheet):
        lanes[row["from_hub"], row["to_hub"]].append(row)
    merged = defaultdict[tuple[str, str], list[str]](list)
    for flow in (flow for flow in flows if flow.get("through") is not None):
        for lane in (flow["from_hub"], flow["through"]), (flow["through"], flow["to_hub"]):
            merged[lane].append(f"{flow['from_hub']} → {flow['to_hub']}")
    rows = list[tuple[Any, ...]]()
    for lane, own in lanes.items():
        load, trucks, cost = (
            sum(shares[row.get("period")] * row[key] for row in own) for key in ("load", "trucks", "line_haul_cost")
        )
        counts = (trucks, max(row["trucks"] for row in own)) if plan.periods else (int(trucks), None)
        fill = 100 * load / (trucks * instance.line_haul.capacity) if trucks else None
        rows.append((*lane, load, *counts, fill, own[0]["distance"], cost, ", ".join(merged[lane])))
    units = instance.units
    headings = (
        *("From", "To", in_unit("Load", units.load_unit), "Trucks", "Most trucks", "Full %"),
        *(in_unit("Distance", instance.distance_unit), in_unit("Cost", units.currency), "Also carries"),
    )
    caption = "The dearest first." + " Figures are means over the periods." * bool(plan.periods)
    return shortened(
        Listing("Lanes", headings, sorted(rows, key=lambda row: -row[7]), caption), len(rows), "lanes", "lanes"
    )


def _late(instance: Instance, flows: list[dict[str, Any]]) -> Listing:
    assert instance.overnight
    night, units, clock = instance.overnight, instance.units, clock_for(instance.units.time_unit)
    amount = "late_amount" if night.is_door_to_door else "amount"
    rows = [
        (
            *(flow["from_hub"], flow["to_hub"], flow.get("through"), flow[amount]),
            *(clock(flow["time"]), clock(flow["time"] - night.hours), night.late_cost * flow[amount] or None),
        )
        for flow in sorted(flows, key=lambda flow: -flow[amount])
    ]
    times = (in_unit(heading, units.time_unit) for heading in ("Takes", "Late by"))
    headings = "From", "To", "Through", in_unit("Amount", units.load_unit), *times, in_unit("Cost", units.currency)
    caption = f"These take longer {night.promise} than the night allows. The largest first."
    caption += " Amounts and costs are means over the periods." * bool(instance.periods)
    caption += " The times are those of each pair's slowest flow." * night.is_door_to_door
    return shortened(Listing("Late flows", headings, rows, caption), len(rows), "flows", "hub_flows")


def _emissions(instance: Instance, plan: Plan) -> Chart:
    assert plan.emissions
    shares, sources = period_shares(plan), defaultdict[str, float](float)
    for route in plan.routes:
        emitted = vehicle_of(instance, route).emissions * route.trips * route.distance
        sources[f"{route.kind} routes"] += shares[route.period] * emitted
    for trip in plan.trunks:
        assert instance.trunk
        sources["trunks"] += shares[trip.period] * instance.trunk.emissions * trip.trips * trip.distance
    sources["between hubs"] = plan.emissions - sum(sources.values())
    emitting = {source: amount for source, amount in sources.items() if amount > 1e-9 * plan.emissions}
    labels = [f"{amount:,.2f} ({amount / plan.emissions:.0%})" for amount in emitting.values()]
    across = "emissions" + " in a mean period" * bool(plan.periods)
    layout = {"xaxis": axis(plain(in_unit(across, instance.units.emission_unit))), "yaxis": named_rows(list(emitting))}
    return Chart("Emissions", [bars(list(emitting.values()), PALETTE[2], text=labels)], layout)

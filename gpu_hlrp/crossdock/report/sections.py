"""An instance and a plan in a few words, and the charts and tables of the page."""

import math
from collections import defaultdict
from typing import Any

from ...errors import counted
from ...io.labels import is_on_a_clock, on_a_clock, with_label
from ...io.tables.sheets import Sheets
from ...report.charts import LEGEND_ON_TOP, axis, bars, fullness_chart, height_for, hover, named_rows, plain
from ...report.drawing import PALETTE
from ...report.facts import in_units, table_in_units
from ...report.page import Chart, Listing, Section
from ...report.words import in_unit, units_of
from ...schema import Units
from ..model.instance import INBOUND, SIDE_NAMES, CrossDock
from ..model.plan import Plan
from ..model.pricing import arrivals, off_window
from ..model.stated import design_of

_DOOR_NAMES = "strip door", "stack door"
_CLOCK_STEPS, _MOST_TICKS = (1 / 12, 0.25, 0.5), 16
_COLOURS = {
    "driving": "#c9ced4",
    "on time": PALETTE[2],
    "early": PALETTE[7],
    "late": PALETTE[3],
    "unloading": PALETTE[0],
    "loading": PALETTE[1],
}


def describe(dock: CrossDock) -> str:
    sizes = len(dock.supplier_ids), dock.customer_count, len(dock.product_ids)
    contents = ", ".join(map(counted, sizes, ("supplier", "customer", "product")))
    return f"{contents}, {dock.doors[0]} + {dock.doors[1]} doors"


def outline(plan: Plan) -> dict[str, str]:
    routes = (f"{sum(route.kind == kind for route in plan.routes):,} {kind}" for kind in SIDE_NAMES)
    first = min((route.dock_start for route in plan.routes), default=0)
    last = max((route.dock_end for route in plan.routes), default=0)
    begin, end = (with_label(time, units_of(plan).time_unit, ",.1f") for time in (first, last))
    return {"Routes": ", ".join(routes), "Doors": f"at work from {begin} to {end}"}


def sections(dock: CrossDock, plan: Plan, tables: Sheets) -> list[Section]:
    shares = {
        kind: [(route.load / dock.capacity, 1) for route in plan.routes if route.kind == kind] for kind in SIDE_NAMES
    }
    listings = (
        Listing(title, *table_in_units(tables[name], dock.labels))
        for name, title in (("trucks", "Trucks"), ("routes", "Stops"), ("transfers", "Transfers"))
    )
    return [fullness_chart(shares), _gantt_chart(dock, plan), *listings]


def _gantt_chart(dock: CrossDock, plan: Plan) -> Chart:
    trucks = design_of(plan, dock).trucks
    doors = sorted({(truck.side, truck.door) for truck in trucks})
    spans = defaultdict[str, list[tuple[int, float, float, str, dict[str, Any]]]](list)  # row, times, label and facts
    for row, (truck, route) in enumerate(zip(trucks, plan.routes, strict=True), len(doors)):
        at_door = spans["unloading" if truck.side == INBOUND else "loading"]
        facts = {"route": route.id, _DOOR_NAMES[truck.side]: route.door}
        at_door.append((doors.index((truck.side, truck.door)), route.dock_start, route.dock_end, route.id, facts))
        at_door.append((row, route.dock_start, route.dock_end, "", facts))
        path = [0, *truck.stops, 0]
        for here, next_, arrival in zip(path, path[1:], arrivals(dock, truck).tolist(), strict=False):
            leg = {"route": route.id, "to": dock.site_ids[next_]}
            spans["driving"].append((row, arrival - float(dock.travel[here, next_]), arrival, "", leg))
        for site, start in zip(truck.stops, truck.service_starts, strict=True):
            early, late = (round(float(off), 6) for off in off_window(dock, site, start))
            facts = {"site": dock.site_ids[site], "early": early or None, "late": late or None}
            kind = "early" if early else "late" if late else "on time"
            spans[kind].append((row, start, start + float(dock.service[site]), "", facts))
    traces = [_spans(kind, spans[kind], dock.labels) for kind in _COLOURS if spans[kind]]
    names = [*(f"{_DOOR_NAMES[side]} {door}" for side, door in doors), *(truck.name for truck in trucks)]
    across = _time_axis([time for own in spans.values() for span in own for time in span[1:3]], dock.units.time_unit)
    layout = {"xaxis": across, "yaxis": named_rows(names), "barmode": "overlay", "legend": LEGEND_ON_TOP}
    return Chart("Doors and trucks", traces, layout, height_for(len(names)), True, "In the gaps, a truck waits.")


def _time_axis(times: list[float], unit: str | None) -> dict[str, Any]:
    if not (is_on_a_clock(unit) and times):
        return axis(plain(in_unit("time", unit)))
    length = max(times) - min(times)
    step = next((step for step in _CLOCK_STEPS if length <= _MOST_TICKS * step), math.ceil(length / _MOST_TICKS))
    ticks = [step * tick for tick in range(math.floor(min(times) / step), math.ceil(max(times) / step) + 1)]
    return axis("time", tickvals=ticks, ticktext=list(map(on_a_clock, ticks)))


def _spans(kind: str, spans: list[tuple[int, float, float, str, dict[str, Any]]], units: Units) -> dict[str, Any]:
    rows, starts, ends, labels, _ = zip(*spans, strict=True)
    details = [hover(in_units(facts | {"from": start, "until": end}, units)) for _, start, end, _, facts in spans]
    lengths = [end - start for start, end in zip(starts, ends, strict=True)]
    width = 0.25 if kind == "driving" else 0.75
    texts = {"text": list(map(plain, labels)), "textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
    trace = bars(lengths, _COLOURS[kind], name=kind, y=rows, base=starts, width=width, hovertext=details, **texts)
    return trace | {"marker": {"color": _COLOURS[kind], "line": {"color": _COLOURS[kind], "width": 1}}}

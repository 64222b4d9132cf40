"""A plan's map."""

from ...io.tables.sheets import Sheets, records
from ...report.colouring import colours_apart
from ...report.drawing import GREY, INK, Drawing, Layer, Line, Mark
from ..model.instance import SIDES, SITE_KINDS, CrossDock
from ..model.plan import Plan
from ..model.stated import design_of

_ROUTES = Layer("inbound", "Inbound", "dash", 0.85), Layer("outbound", "Outbound", "solid", 0.85)
_SITES = Layer("supplier", "Suppliers", "diamond", 10), Layer("customer", "Customers", "circle", 10)
_DOCK = Layer("dock", "Dock", "square", 17)


def drawing(dock: CrossDock, plan: Plan, tables: Sheets, _today: Plan | None = None) -> Drawing:
    lines = []
    marks = dict[int, Mark]()
    for side in SIDES:
        marks |= {
            site: Mark(_SITES[side], site, GREY, {SITE_KINDS[side]: dock.site_ids[site]}) for site in dock.sites[side]
        }
    stops, trucks = iter(records(tables["routes"])), design_of(plan, dock).trucks
    colours = colours_apart(dock.geometry, [list(truck.stops) or [0] for truck in trucks])
    for number, (truck, facts) in enumerate(zip(trucks, records(tables["trucks"]), strict=True)):
        facts["stops"] = plan.routes[number].stops
        lines.append(Line(_ROUTES[truck.side], [0, *truck.stops, 0], colours[number], facts))
        marks |= {site: Mark(_SITES[truck.side], site, colours[number], next(stops)) for site in truck.stops}
    doors = dict(zip(("strip_doors", "stack_doors"), dock.doors, strict=True))
    return Drawing(dock.geometry, lines, [*marks.values(), Mark(_DOCK, 0, INK, doors, "Dock")], names=dock.site_ids)

"""What a page says of periods: the spread of cost, and each hub's busiest day and fleet."""

from collections.abc import Iterator

from ...io.tables.sheets import Sheets, records
from ...report.charts import LEGEND_ON_TOP, axis, hover, plain
from ...report.drawing import GREY, INK, PALETTE
from ...report.page import Chart, Listing, Section, shortened
from ...report.words import in_unit
from ..model.instance import Instance
from ..model.plan import Plan

_MOST_LABELS = 12


def period_shares(plan: Plan) -> dict[str | None, float]:
    total = sum(period.weight for period in plan.periods)
    return {None: 1.0} | {period.id: period.weight / total for period in plan.periods}


def period_outline(plan: Plan) -> dict[str, str]:
    if not plan.periods:
        return {}
    cheapest, dearest = (extreme(plan.periods, key=lambda period: period.cost) for extreme in (min, max))
    return {"By period": f"{cheapest.cost:,.2f} ({cheapest.id}) to {dearest.cost:,.2f} ({dearest.id})"}


def period_sections(instance: Instance, plan: Plan, tables: Sheets) -> Iterator[Section]:
    if not plan.periods:
        return
    units = instance.units
    yield _spread(plan, tables, units.currency)
    hubs = [hub for hub in records(tables["hubs"]) if hub["busiest_period"] is not None]
    loads = [in_unit(heading, units.load_unit) for heading in ("Picked up", "Delivered")]
    rows = [
        (
            *(hub[key] for key in ("hub", "busiest_period", "pickup_load", "delivery_load", "routes")),
            None if hub["utilisation"] is None else 100 * hub["utilisation"],
        )
        for hub in hubs
    ]
    yield Listing("Each hub's busiest period", ("Hub", "Period", *loads, "Routes", "% of capacity"), rows)
    headings = "Hub", "Kind", "Vehicle", "Fewest", "Mean", "Most", "Needed in"
    rows = [("all hubs" if hub is None else hub, *rest) for hub, *rest in tables["fleets"][1]]
    fleets = Listing("Fleets", headings, rows, "The routes that a hub runs in a period, without full trips.")
    yield shortened(fleets, len(fleets.rows), "fleets", "fleets")
    first = "Period", "Weight", in_unit("Cost", units.currency), *loads, "Routes"
    further = [str(heading).replace("_", " ").capitalize() for heading in tables["periods"][0][len(first) :]]
    yield Listing("Periods", (*first, *further), tables["periods"][1])


def _spread(plan: Plan, tables: Sheets, currency: str | None) -> Chart:
    periods = records(tables["periods"])
    costs = {
        "type": "bar",
        "x": list(range(len(periods))),
        "y": [period["cost"] for period in periods],
        "marker": {"color": [PALETTE[0] if period["weight"] else GREY for period in periods]},
        "hovertext": list(map(hover, periods)),
        "hoverinfo": "text",
        "showlegend": False,
    }
    mean: dict[str, object] = {
        "x": [-0.5, len(periods) - 0.5],
        "y": [plan.cost.total] * 2,
        "mode": "lines",
        "hoverinfo": "skip",
    }
    mean |= {"name": f"mean, {plan.cost.total:,.2f}", "line": {"color": INK, "dash": "dot"}}
    labelled = list(range(0, len(periods), -(-len(periods) // _MOST_LABELS)))
    across = axis(tickvals=labelled, ticktext=[plain(periods[place]["period"]) for place in labelled])
    layout = {
        "xaxis": across,
        "yaxis": axis(plain(in_unit("cost", currency))),
        "legend": LEGEND_ON_TOP,
        "showlegend": True,
    }
    caption = "Grey periods have no weight in the mean." * (not all(period["weight"] for period in periods))
    return Chart("Cost by period", [costs, mean], layout, caption=caption)

"""What a page says of periods: the spread of cost, and each hub's busiest day and fleet."""

from collections import Counter
from collections.abc import Iterator

from ...errors import counted
from ...io.tables.sheets import Sheets, records
from ...report.charts import LEGEND_ON_TOP, axis, hover, plain
from ...report.drawing import GREY, INK, PALETTE
from ...report.facts import in_units, table_in_units
from ...report.page import Chart, Listing, Section, shortened, without_zeros
from ...report.words import in_unit, money, units_of
from ...schema import Units
from ..model.instance import Instance
from ..model.plan import Plan

_MOST_LABELS = 12
_FLEETS = (
    "The vehicles that a hub needs in one period: one for each route and each full trip. "
    "Pickups and deliveries are counted apart, so add them up if they run at the same time."
)


def period_shares(plan: Plan) -> dict[str | None, float]:
    total = sum(period.weight for period in plan.periods)
    return {None: 1.0} | {period.id: period.weight / total for period in plan.periods}


def for_one_day(plan: Plan, count: float, thing: str = "") -> str:
    """A count, which with periods is a mean."""
    number = f"{count:,.1f}" if plan.periods else f"{count:,.0f}"
    return f"{number} {thing}{'s' * (number != '1')}" if thing else number


def period_outline(plan: Plan) -> dict[str, str]:
    if not plan.periods:
        return {}
    cheapest, dearest = (extreme(plan.periods, key=lambda period: period.cost) for extreme in (min, max))
    spread = " to ".join(f"{money(one.cost, units_of(plan).currency)} ({one.id})" for one in (cheapest, dearest))
    routes = Counter[str | None]()
    for route in plan.routes:
        routes[route.period] += route.trips
    busiest = max(plan.periods, key=lambda period: routes[period.id]).id
    return {
        "Busiest": f"{busiest}, with {counted(routes[busiest], 'route')}",
        "By period": f"{spread}; the total is the mean",
    }


def period_sections(instance: Instance, plan: Plan, tables: Sheets) -> Iterator[Section]:
    if not plan.periods:
        return
    units = instance.labels
    yield _spread(plan, tables, units)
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
    headings = "Hub", "Kind", "Vehicle", "Fewest", "Mean", "Most", "Most in", "Full trips among them"
    rows = [("all hubs" if hub is None else hub, *rest) for hub, *rest in tables["fleets"][1]]
    fleets = Listing("Fleets", headings, without_zeros(rows), _FLEETS)
    yield shortened(fleets, len(fleets.rows), "fleets", "fleets")
    yield Listing("Periods", *table_in_units(tables["periods"], units))


def _spread(plan: Plan, tables: Sheets, units: Units) -> Chart:
    periods, currency = records(tables["periods"]), units.currency
    costs = {
        "type": "bar",
        "x": list(range(len(periods))),
        "y": [period["cost"] for period in periods],
        "marker": {"color": [PALETTE[0] if period["weight"] else GREY for period in periods]},
        "hovertext": [hover(in_units(period, units)) for period in periods],
        "hoverinfo": "text",
        "showlegend": False,
    }
    mean: dict[str, object] = {
        "x": [-0.5, len(periods) - 0.5],
        "y": [plan.cost.total] * 2,
        "mode": "lines",
        "hoverinfo": "skip",
    }
    mean |= {"name": plain(f"mean, {money(plan.cost.total, currency)}"), "line": {"color": INK, "dash": "dot"}}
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

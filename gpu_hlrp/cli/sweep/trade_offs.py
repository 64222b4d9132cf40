"""What a price on emissions, or on late flows, buys, and what a coverage costs."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ...report.charts import LEGEND_ON_TOP, axis, hover, plain
from ...report.drawing import colour_of
from ...report.page import Chart
from ...report.words import in_unit, money
from .comparison import Result


class _TradeOff(NamedTuple):
    price: str  # a scenario's key
    part: str  # of the cost, which that price makes, if it makes one
    measure: str
    title: str
    across: str
    factor: float


_TRADE_OFFS = (
    _TradeOff("carbon_price", "carbon", "emissions", "Cost against emissions", "emissions", 1),
    _TradeOff("late_cost", "late", "on_time", "Cost against punctuality", "% of the flow that is on time", 100),
    _TradeOff("coverage_share", "", "covered", "Cost against coverage", "% of the load that is covered", 100),
)


def trade_off_charts(results: dict[str, Result]) -> Iterator[Chart]:
    """A curve joins the scenarios that differ only in the price."""
    for trade in _TRADE_OFFS:
        curves = defaultdict[str, list[Result]](list)
        for name, result in results.items():
            if trade.price in result.scenario and trade.measure in result.measures:
                others = [word for word in name.split(" ") if not word.startswith(f"{trade.price}=")]
                curves[" ".join(others)].append(result)
        if drawn := {name: own for name, own in curves.items() if own[1:]}:
            yield _chart(trade, drawn)


def _chart(trade: _TradeOff, curves: dict[str, list[Result]]) -> Chart:
    traces, units = [], next(iter(curves.values()))[0].units
    measure = in_unit(trade.across, units.emission_unit if trade.measure == "emissions" else None)
    for number, (name, results) in enumerate(curves.items()):
        prices = defaultdict[tuple[float, float], list[float]](list)  # those that lead to one plan share a label
        for one in sorted(results, key=lambda result: result.scenario[trade.price]):
            point = trade.factor * one.measures[trade.measure], one.cost["total"] - one.cost.get(trade.part, 0)
            prices[round(point[0], 2), round(point[1], 2)].append(one.scenario[trade.price])
        labels = [", ".join(f"{price:g}" for price in own) for own in prices.values()]
        facts = (
            {trade.price: label, measure: x, "cost": money(y, units.currency)}
            for label, (x, y) in zip(labels, prices, strict=True)
        )
        trace = dict(zip("xy", zip(*prices, strict=True), strict=True), text=labels, hovertext=list(map(hover, facts)))
        style = {"mode": "lines+markers+text", "textposition": "top right", "hoverinfo": "text", "cliponaxis": False}
        traces.append(trace | style | {"name": plain(name), "marker": {"color": colour_of(number), "size": 9}})
    cost = plain(in_unit("cost" + f" without the part {trade.part}" * bool(trade.part), units.currency))
    promises = sorted({one.promise for own in curves.values() for one in own if trade.measure == "on_time"})
    across = plain(f"{measure} {' or '.join(promises)}".strip())
    layout = {"xaxis": axis(across), "yaxis": axis(cost), "legend": LEGEND_ON_TOP, "showlegend": len(curves) > 1}
    return Chart(trade.title, traces, layout, 380, True, f"Each point is a plan, labelled with its {trade.price}.")

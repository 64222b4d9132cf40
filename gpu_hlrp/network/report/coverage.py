"""How much of the load is how near to its hub."""

from typing import Any

import numpy as np

from ...geometry import NO_ROAD
from ...report.charts import LEGEND_ON_TOP, axis, plain
from ...report.drawing import INK, PALETTE
from ...report.page import Chart
from ...report.words import in_unit, in_words
from ..model.instance import Instance
from ..model.plan import Plan, hubs_of
from ..model.plan.designs import UNSERVED, hub_distances

_MOST_STEPS = 500


def coverage_chart(instance: Instance, plan: Plan) -> Chart:
    distances, shares = covered_within(instance, plan)
    line = {"shape": "hv", "color": PALETTE[0]}
    curve = {"x": distances.tolist(), "y": (100 * shares).tolist(), "mode": "lines", "line": line, "showlegend": False}
    traces: list[dict[str, Any]] = [curve | {"hovertemplate": "%{y:.1f}% within %{x:,.2f}<extra></extra>"}]
    remarks = ["The share of all pickup and delivery load that is within each distance of its hub."]
    remarks += ["It is the mean over the periods."] * bool(plan.periods)
    remarks += ["A customer that is left out is within none."] * bool(plan.unserved)
    if (coverage := instance.coverage) and plan.covered is not None:
        reach, asked = coverage.distance, 100 * coverage.share
        within = f"within {reach:,.10g} {instance.distance_unit or ''}".strip()
        colour = PALETTE[3] if coverage.is_missed_by(plan.covered) else INK
        traces.append(
            {"x": [reach, reach, 0], "y": [0, asked, asked], "mode": "lines+markers", "hoverinfo": "skip"}
            | {"line": {"color": colour, "dash": "dot", "width": 1.5}, "marker": {"size": [0, 9, 0], "opacity": 1}}
            | {"name": plain(f"coverage: {asked:.10g}% {within}")}
        )
        remarks.append(f"The plan has {in_words('covered', plan.covered)} {within}.")
    layout = {
        "xaxis": axis(plain(in_unit("distance from the hub", instance.distance_unit)), rangemode="tozero"),
        "yaxis": axis("% of the load", range=[0, 103]),
        "legend": LEGEND_ON_TOP,
        "showlegend": len(traces) > 1,
    }
    return Chart("Load by distance", traces, layout, caption=" ".join(remarks))


def covered_within(instance: Instance, plan: Plan) -> tuple[np.ndarray, np.ndarray]:
    """Rising distances from 0, and what `covered` would be with each. A large plan gives an even sample."""
    hubs, served_by = {name: hub for hub, name in enumerate(instance.hub_ids)}, hubs_of(plan)
    hub_of = np.array([hubs[served_by[one]] if one in served_by else UNSERVED for one in instance.customer_ids])
    distance, shares = hub_distances(instance, hub_of), instance.coverage_shares
    steps = np.unique(np.append(distance[distance < NO_ROAD], 0))
    steps = steps[np.linspace(0, len(steps) - 1, min(len(steps), _MOST_STEPS)).round().astype(int)]
    steps = np.union1d(steps, [instance.coverage.distance] if instance.coverage else [])
    added = np.bincount(np.searchsorted(steps, distance), shares, len(steps) + 1)[:-1]
    return steps, 1 - shares.sum() + added.cumsum()

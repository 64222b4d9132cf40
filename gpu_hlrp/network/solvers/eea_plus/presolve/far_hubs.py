"""Draws in the candidates that lie absurdly far away, as a wrong geocode puts them.

Integer tables that span such a distance have too few digits left for a leg. A candidate stays so far off that one trip
from it costs more than any other hub would, and breaks any limit that it broke before. So it is still a last resort.
"""

from dataclasses import replace

import numpy as np

from .....geometry import NO_ROAD
from ....model.instance import Instance
from .dear_choices import stated_costs

_FAR = 16  # times the customers' spread and the way to the nearest hub


def with_far_hubs_drawn_in(instance: Instance) -> Instance:
    geometry, hubs = instance.geometry, np.arange(instance.hub_count)
    centre = instance.hub_count + np.flatnonzero(instance.served)[:1]
    away = geometry.distance(centre, hubs)
    if (matrix := geometry.matrix) is not None:  # where one long entry says nothing of the others
        away = np.minimum(matrix[hubs, len(hubs) :].min(axis=1), matrix[len(hubs) :, hubs].min(axis=0))
    to_customers = geometry.distance(centre, instance.hub_count + np.arange(instance.customer_count))
    far_enough = max(_FAR * (to_customers.max() + away.min()), _never_pays_from(instance), _out_of_reach_from(instance))
    if instance.sources:  # a hub may lie far from all customers, and yet on the way from a source
        if matrix is not None:
            return instance
        sources = instance.hub_count + instance.customer_count + np.arange(len(instance.source_ids))
        far_enough = max(far_enough, _FAR * instance.whole_geometry.distance(centre, sources).max())
    is_far = (away > 2 * far_enough) & (matrix is None or away < NO_ROAD) & ~instance.hubs.required
    if not (far_enough and is_far.any()):
        return instance
    # They keep their bearings, and their order.
    shrinking = np.ones(instance.hub_count + instance.customer_count)
    shrinking[hubs[is_far]] = far_enough * (2 - far_enough / away[is_far]) / away[is_far]
    if geometry.matrix is not None:
        shrunk = geometry.matrix * np.minimum(shrinking[:, None], shrinking)
        geometry = geometry._replace(matrix=np.where(geometry.matrix < NO_ROAD, shrunk, geometry.matrix))
    elif geometry.points is not None:
        drawn_in = geometry.points[centre] + (geometry.points - geometry.points[centre]) * shrinking[:, None]
        geometry = geometry._replace(points=np.where(shrinking[:, None] < 1, drawn_in, geometry.points))
    return replace(instance, geometry=geometry)


def _never_pays_from(instance: Instance) -> float:
    """The distance at which driving one way costs as much as a route could save, also if only on the rarest day."""
    rate = np.array([vehicle.rates for vehicle in instance.vehicles])[:, instance.visited.any(axis=1)].min()
    load = min(max(vehicle.capacity for vehicle in instance.vehicles), instance.load.sum())
    hubs = instance.hubs
    rent, handling = (hubs.by_size(key).max() for key in ("fixed_cost", "handling_cost"))
    saved = rent + hubs.values("closing_cost").max() + 2 * load * handling + stated_costs(instance).sum()
    saved += (
        instance.sources.fixed_cost.sum() + instance.load.sum() * instance.sources.handling_cost.max()
        if instance.sources
        else 0
    )
    return float(saved / rate / instance.period_shares[instance.period_shares > 0].min()) if rate else np.inf


def _out_of_reach_from(instance: Instance) -> float:
    """The distance that alone uses up any limit which there is on a route, or on the way to a hub."""
    closing = [windows[..., 1].ravel() for windows in (instance.windows, instance.hubs.window) if windows is not None]
    limits = [
        np.append(vehicle.max_distance, vehicle.speed * np.concatenate([[vehicle.max_duration], *closing]))
        if instance.travel_times is None
        else np.array([vehicle.max_distance])
        for vehicle in instance.vehicles
    ]
    covered = instance.coverage.distance if instance.coverage else 0
    return float(
        max(
            own.max(where=np.isfinite(own), initial=0)
            for own in [*limits, np.array([instance.max_hub_distance, covered])]
        )
    )

"""Makes the customers' own sites the candidates, for an instance that names no hubs."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ....errors import InputWarning
from . import MOST_ALLOCATION_COSTS, MOST_HUBS, MOST_MATRIX_SITES, Hubs, Instance, check_size


def with_own_sites(instance: Instance, settings: Mapping[str, Any]) -> Instance:
    """The instance has no hubs, and any allocation costs, fleet sizes or sizes of hubs are for each customer's site."""
    count = instance.customer_count
    has_matrix = instance.geometry.matrix is not None or instance.travel_times is not None
    most = min(
        MOST_HUBS,
        max(1, MOST_MATRIX_SITES - count) if has_matrix else math.inf,
        MOST_ALLOCATION_COSTS // count,  # which a scenario with full loads or a max_hub_distance would need
    )
    chosen = np.arange(count) if count <= most else _spread(instance, int(most))
    check_size(len(chosen), count, has_distances=has_matrix)
    if len(chosen) < count:
        spread = f"{len(chosen):,} of the {count:,} customers' sites, spread as the load is"
        warnings.warn(f"no hubs are given, so the candidates are {spread}", InputWarning, stacklevel=2)
    placed = instance.with_sites(np.append(chosen, np.arange(count)))
    for matrix in (placed.geometry.matrix, placed.travel_times):
        if matrix is not None:  # whatever the diagonal said, a site is at no distance from itself
            hub, site = np.arange(len(chosen)), len(chosen) + chosen
            matrix[hub, site] = matrix[site, hub] = 0
    costs, fleets = instance.allocation_costs, instance.fleet_sizes
    hubs = Hubs.alike(tuple(instance.customer_ids[customer] for customer in chosen.tolist()), settings)
    if instance.hubs.sizes and any(sizes := tuple(map(instance.hubs.sizes_of, chosen.tolist()))):
        hubs = hubs._replace(sizes=sizes)
    return replace(
        placed,
        hubs=hubs,
        allocation_costs=None if costs is None else costs[:, chosen],
        fleet_sizes=None if fleets is None else fleets[chosen],
    )


def _spread(instance: Instance, count: int) -> np.ndarray:
    """Walks through the map, or else through the file, and takes a site after every equal share of the load."""
    from scipy.spatial import KDTree

    geometry = instance.geometry
    order = np.arange(instance.customer_count) if geometry.points is None else KDTree(geometry.in_space(), 2).indices
    weight = instance.mean_load.sum(axis=0)[order]
    weight = weight / (weight.max() or 1) + 1e-9
    # A site can be taken only once, so the heaviest count for just one share each.
    heaviest_first = np.sort(weight)[::-1]
    shares = heaviest_first[::-1].cumsum()[::-1][:count] / np.arange(count, 0, -1)
    share = shares[np.argmax(heaviest_first[:count] <= shares)]
    walked = np.minimum(weight / share, 1).cumsum()
    return np.unique(order[np.searchsorted(walked, np.arange(count) + 0.5)])

"""The pairs of sites that a table of distances or times must cover."""

import numpy as np

from ...model.instance import Instance


def needed_roads(instance: Instance, *, with_hauls: bool) -> np.ndarray:
    """[from site, to site]: whether a plan could use it. Hauls, between hubs or from sources, take no time."""
    hubs, sites = instance.hub_count, instance.hub_count + instance.customer_count
    needed = np.zeros((sites + len(instance.source_ids),) * 2, bool)
    candidates = hubs or sites  # without hubs, every customer's site is one
    needed[sites:, :candidates] = needed[:candidates, sites:] = with_hauls
    if not hubs:
        needed[:sites, :sites] = True
        return needed
    customers = slice(hubs, sites)
    needed[:hubs, :hubs] = with_hauls and (instance.flow_count > 0 or instance.has_trunk_tours)
    for visited in instance.visited:
        needed[customers, customers] |= np.outer(visited, visited)
    needed[customers, :hubs] = instance.served[:, None]
    if instance.allocation_costs is not None:
        needed[customers, :hubs] &= np.isfinite(instance.allocation_costs)
    needed[:hubs, customers] = needed[customers, :hubs].T
    return needed

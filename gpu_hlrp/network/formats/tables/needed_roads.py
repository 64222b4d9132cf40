"""The pairs of sites that a table of distances or times must cover."""

import numpy as np

from ...model.instance import Instance


def needed_roads(instance: Instance, *, with_transfers: bool) -> np.ndarray:
    """[from site, to site]: whether a plan could use it, under any scenario."""
    hubs = instance.hub_count
    needed = np.zeros((hubs + instance.customer_count,) * 2, bool)
    if not hubs:  # every customer's site is a candidate
        return ~needed
    needed[:hubs, :hubs] = with_transfers and instance.flow_count > 0
    for visited in instance.visited:
        needed[hubs:, hubs:] |= np.outer(visited, visited)
    needed[hubs:, :hubs] = instance.served[:, None]
    if instance.allocation_costs is not None:
        needed[hubs:, :hubs] &= np.isfinite(instance.allocation_costs)
    needed[:hubs, hubs:] = needed[hubs:, :hubs].T
    return needed

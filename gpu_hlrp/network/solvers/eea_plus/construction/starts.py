"""Makes an allocation whole: every customer at an open hub that it may use, if there is one."""

import numpy as np

from ....kernels.tables import Network
from ....model.instance import Instance
from ....model.plan import Design
from ....model.plan.designs import UNSERVED, allocation
from ....model.plan.stops import Stops
from ...genomes import mended_hubs
from ..hubs.choice import Allocation


def allocation_of(instance: Instance, net: Network, start: Design) -> Allocation:
    return mended(
        instance,
        net,
        Allocation(np.flatnonzero(mended_hubs(net, start)).tolist(), allocation(instance, Stops.of(start))),
    )


def mended(instance: Instance, net: Network, given: Allocation) -> Allocation:
    """Whoever has no such hub goes to the nearest, room or not, but an optional one with no hub to go to stays out."""
    hubs, hub_of = np.array(given.open_hubs), given.hub_of.copy()
    allowed = net.allowed if net.allowed.size else instance.allowed
    is_placed = (hub_of != UNSERVED) & np.isin(hub_of, hubs) & allowed[np.arange(len(hub_of)), hub_of]
    homeless = np.flatnonzero(~is_placed & ~(instance.is_optional & (hub_of == UNSERVED)))
    for block, distances in instance.geometry.rows(instance.hub_count + homeless, hubs):
        is_allowed = allowed[homeless[block, None], hubs]
        hub_of[homeless[block]] = hubs[
            np.where(is_allowed, distances, distances + 2 * distances.max() + 1).argmin(axis=1)
        ]
        hub_of[homeless[block][instance.is_optional[homeless[block]] & ~is_allowed.any(axis=1)]] = UNSERVED
    return given._replace(hub_of=hub_of)

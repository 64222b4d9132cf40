"""The rivals of a large network's best plan. Each has one hub changed, so only that region needs new routes."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....kernels.tables import Network
from ....model.instance import Instance
from ....model.plan import Design
from ....model.plan.designs import allocation
from ....model.plan.stops import Stops
from ..construction.savings import Savings
from ..construction.starts import mended
from ..hubs.choice import Allocation
from ..hubs.neighbours import HubSet, changed_region, handed_on


class Rival(NamedTuple):
    design: Design
    focus: np.ndarray  # bool [customer]: where it differs


def rivals_of(
    best: Callable[[], Design], hub_sets: list[HubSet], instance: Instance, net: Network, savings: Savings
) -> Iterator[Rival]:
    """The sets are neighbours of the best plan's. Once a rival has won, the other steps are taken from that one."""
    first = {*best().open_hubs}
    for step in hub_sets:
        design, changed = best(), first ^ {*step}
        if changed & (first ^ {*design.open_hubs}) or not (hubs := sorted(changed ^ {*design.open_hubs})):
            continue
        old = Allocation(list(design.open_hubs), allocation(instance, Stops.of(design)))
        new, kept = handed_on(instance, old, design, hubs, hands_over=True)
        new = mended(instance, net, new)
        yield Rival(savings.routed(new, kept.trips), changed_region(instance, old, new))

"""Quick proofs that a cross-dock has no feasible plan, in the user's ids and numbers."""

from collections.abc import Iterator

import numpy as np

from ...engine.tolerance import exceeds
from ...errors import listing
from .instance import SIDE_NAMES, SIDES, SITE_KINDS, CrossDock


def obstacles(dock: CrossDock) -> Iterator[str]:
    supply, demand = (dock.amount[sites].sum(axis=0) for sites in dock.sites)
    load = dock.as_load
    unequal = np.flatnonzero(exceeds(supply, demand) | exceeds(demand, supply))
    if len(unequal):
        yield "supply must equal demand, but " + listing(
            f"product {dock.product_ids[one]} has a supply of {load(supply[one])} and a demand of {load(demand[one])}"
            for one in unequal
        )
    for site in np.flatnonzero(exceeds(dock.load, dock.capacity)).tolist():
        yield f"{dock.title_of(site)} has {load(dock.load[site])}, but a vehicle carries at most {load(dock.capacity)}"
    for side in SIDES:
        yield from _small_fleet(dock, side)


def _small_fleet(dock: CrossDock, side: int) -> Iterator[str]:
    sites = sorted(dock.sites[side], key=lambda site: -dock.load[site])
    fleet = dock.fleet[side]
    opening = f"the {SIDE_NAMES[side]} fleet of {fleet} is too small"
    loads, load = dock.load[sites], dock.as_load
    if exceeds(loads.sum(), room := fleet * dock.capacity):
        yield f"{opening}: it carries {load(room)}, and the {SITE_KINDS[side]}s have {load(loads.sum())}"
    # Of the largest `most` × fleet + 1 loads, one vehicle must take more than `most`.
    for most in range(1, (len(sites) - 1) // fleet + 1):
        if exceeds(loads[most * fleet - most : most * fleet + 1].sum(), dock.capacity):
            names = listing(dock.site_ids[site] for site in sites[: most * fleet + 1])
            vehicle = f"one vehicle of {load(dock.capacity)}"
            yield f"{opening}: no {most + 1} of the {SITE_KINDS[side]}s {names} fit {vehicle}"

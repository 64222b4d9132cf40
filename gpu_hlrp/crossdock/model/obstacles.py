"""Quick proofs that a cross-dock has no feasible plan, in the user's ids and numbers."""

from collections.abc import Iterator

import numpy as np

from ...engine.tolerance import exceeds
from ...errors import listing
from .instance import SIDE_NAMES, SIDES, SITE_KINDS, CrossDock


def obstacles(dock: CrossDock) -> Iterator[str]:
    supply, demand = (dock.amount[sites].sum(axis=0) for sites in dock.sites)
    unequal = np.flatnonzero(exceeds(supply, demand) | exceeds(demand, supply))
    if len(unequal):
        yield "supply must equal demand, but " + listing(
            f"product {dock.product_ids[one]} has a supply of {supply[one]:.10g} and a demand of {demand[one]:.10g}"
            for one in unequal
        )
    for site in np.flatnonzero(exceeds(dock.load, dock.capacity)).tolist():
        yield f"{dock.title_of(site)} has {dock.load[site]:.10g}, but a vehicle carries at most {dock.capacity:.10g}"
    for side in SIDES:
        yield from _small_fleet(dock, side)


def _small_fleet(dock: CrossDock, side: int) -> Iterator[str]:
    sites = sorted(dock.sites[side], key=lambda site: -dock.load[site])
    fleet = dock.fleet[side]
    opening = f"the {SIDE_NAMES[side]} fleet of {fleet} is too small"
    loads = dock.load[sites]
    if exceeds(loads.sum(), room := fleet * dock.capacity):
        yield f"{opening}: it carries {room:.10g}, and the {SITE_KINDS[side]}s have {loads.sum():.10g}"
    # Of the largest `most` × fleet + 1 loads, one vehicle must take more than `most`.
    for most in range(1, (len(sites) - 1) // fleet + 1):
        if exceeds(loads[most * fleet - most : most * fleet + 1].sum(), dock.capacity):
            names = listing(dock.site_ids[site] for site in sites[: most * fleet + 1])
            yield f"{opening}: no {most + 1} of the {SITE_KINDS[side]}s {names} fit one vehicle of {dock.capacity:.10g}"

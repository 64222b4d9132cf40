"""Hub sets that are one step from a plan's, and what can be kept of that plan with them."""

from collections.abc import Iterator, Sequence

import numpy as np

from ....kernels.tables import Network
from ....model.instance import Instance
from ....model.plan import Design, Echelon
from ....model.plan.designs import UNSERVED
from .choice import Allocation

HubSet = tuple[int, ...]

_NEAR_HUBS = 6  # for which one is swapped, mostly
_HUBS_IN_FOCUS, _LEAST_FOCUS = 1.5, 40  # around a changed hub: the customers of so many hubs, and so many at least


def neighbours(
    instance: Instance,
    net: Network,
    parents: Sequence[HubSet],
    draws: int,
    random: np.random.RandomState,
    may_close: bool,
) -> Iterator[HubSet]:
    """With one hub opened, closed or swapped, and room for the load. The first parents are the likeliest."""
    everyone = np.arange(net.hubs)
    for _ in range(draws):
        hubs = parents[min(random.randint(len(parents), size=2))]
        free, closed = [hub for hub in hubs if not net.required[hub]], np.delete(everyone, hubs)
        kind = "swap" if net.open_count else ("swap", "swap", "open", "close")[random.randint(3 + may_close)]
        closing = [free[random.randint(len(free))]] if free and kind != "open" else []
        if closing and random.randint(4):
            distances = instance.geometry.distance(np.array(closing), closed)
            closed = closed[distances.argsort(kind="stable")[:_NEAR_HUBS]]
        opening = [int(closed[random.randint(len(closed))])] if len(closed) and kind != "close" else []
        new = sorted({*hubs, *opening} - {*closing})
        has_room = net.hub_capacity[new].sum() >= min(net.least_capacity, net.hub_capacity[list(hubs)].sum())
        if new and has_room and len(new) == (net.open_count or len(new)):
            yield tuple(new)


def handed_on(
    instance: Instance, parent: Allocation, design: Design, hubs: list[int], hands_over: bool
) -> tuple[Allocation, Design]:
    """To a neighbouring hub set. The allocation may need mending, and the design's routes may no longer fit it.

    A new hub takes over all routes of one that closes, if it is told to or if no other is nearer to that. Or else
    it takes the customers who are nearer to it than to their own.
    """
    old, hub_of, via, echelon = parent
    closing, opening = sorted({*old} - {*hubs}), sorted({*hubs} - {*old})
    heir = np.append(np.arange(instance.hub_count), UNSERVED)
    if closing and opening:
        nearest = hubs[instance.geometry.distance(np.array(closing), np.array(hubs)).argmin()]
        if hands_over or nearest in opening:
            heir[closing[0]] = opening.pop()
    hub_of, sites = heir[hub_of], instance.hub_count + np.arange(instance.customer_count)
    for hub in opening:
        gain = instance.geometry.distance(hub_of.clip(0), sites) - instance.geometry.distance(np.array(hub), sites)
        keenest = np.argsort(-gain, kind="stable")
        keenest = keenest[((gain > 0) & (hub_of != UNSERVED) & instance.allowed[:, hub])[keenest]]
        need = instance.capacity_used(instance.mean_load[:, keenest].cumsum(axis=1))
        hub_of[keenest[need <= instance.hubs.capacity[hub]]] = hub
    trips = [trip._replace(hub=int(heir[trip.hub])) for trip in design.trips]
    ways = [(one, other, third) for one, other, third in heir[np.array(via, int).reshape(-1, 3)].tolist()]
    return Allocation(hubs, hub_of, ways, _bequeathed(echelon, heir.tolist())), design._replace(trips=trips)


def _bequeathed(echelon: Echelon, heir: list[int]) -> Echelon:
    """An heir has its forerunner's sources and trunks, and gets a size of its own."""
    tours = [tour._replace(stops=[heir[hub] for hub in tour.stops]) for tour in echelon.tours]
    return echelon._replace(sourcing=[(source, heir[hub]) for source, hub in echelon.sourcing], tours=tours)


def changed_region(instance: Instance, old: Allocation, new: Allocation) -> np.ndarray:
    """[customer]: whether it is near a hub that has opened or closed, or has changed hubs itself."""
    count = max(_LEAST_FOCUS, int(_HUBS_IN_FOCUS * instance.customer_count / len(new.open_hubs)))
    changed = np.array(sorted({*old.open_hubs} ^ {*new.open_hubs}))
    return np.asarray(around(instance, changed, count) | (new.hub_of != old.hub_of))


def around(instance: Instance, sites: np.ndarray, count: int) -> np.ndarray:
    """[customer]: whether it is among so many that are nearest to any of the sites."""
    customers = np.arange(instance.customer_count)
    distance = instance.geometry.distance(sites[:, None], instance.hub_count + customers).min(axis=0)
    return np.isin(customers, distance.argsort(kind="stable")[:count])

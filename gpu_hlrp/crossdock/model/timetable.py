"""From routes and orders to doors, transfers and times, in float64."""

from collections.abc import Sequence

import numpy as np

from ...engine.tolerance import NOISE
from .instance import INBOUND, OUTBOUND, CrossDock
from .plan import Design, Transfer, Truck
from .pricing import arrivals, dock_end

Stops = list[int]


def scheduled(
    dock: CrossDock,
    inbound: Sequence[tuple[Stops, float]],
    outbound: Sequence[Stops],
    shipment: Sequence[int] = (),
    is_in_turn: bool = False,
) -> Design:
    """Every truck takes the door that is free first, and nobody waits for a window.

    Inbound trucks come in turn as they are back, but not before the time given with each; with `is_in_turn`, as they
    are listed. `outbound` is in the order of loading, and `shipment` the order in which these choose their goods, by
    default the same.
    """
    no_waits = np.zeros(len(dock.amount))
    driven = [(_served(dock, Truck("", INBOUND, stops, [], 0, 0), no_waits), time) for stops, time in inbound if stops]
    turns = [(max(time, float(arrivals(dock, truck)[-1])), truck) for truck, time in driven]
    givers = _at_doors(dock, INBOUND, turns if is_in_turn else sorted(turns, key=lambda turn: turn[0]))
    loaded = [number for number, stops in enumerate(outbound) if len(stops)]
    places = {number: place for place, number in enumerate(loaded, len(givers))}
    takers = {places[number]: outbound[number] for number in shipment or places if number in places}
    transfers = _first_in_first_out(dock, givers, takers)
    ready = dict.fromkeys(sorted(takers), 0.0)
    for transfer in transfers:
        ready[transfer.taker] = max(ready[transfer.taker], dock_end(dock, givers[transfer.giver]))
    turns = [(time, Truck("", OUTBOUND, takers[place], [], 0, 0)) for place, time in ready.items()]
    return retimed(dock, Design([*givers, *_at_doors(dock, OUTBOUND, turns)], transfers), no_waits)


def retimed(dock: CrossDock, design: Design, not_before: np.ndarray) -> Design:
    """Everything as early as can be, but no site before its time. Trucks must be listed in their turn at the doors."""
    trucks: list[Truck] = []
    free = dict[tuple[int, int], float]()
    givers = dict[int, set[int]]()
    for transfer in design.transfers:
        givers.setdefault(transfer.taker, set()).add(transfer.giver)
    for place, truck in enumerate(design.trucks):
        door = free.get((truck.side, truck.door), 0.0)
        if truck.side == INBOUND:
            truck = _served(dock, truck, not_before)
            truck = truck._replace(dock_start=max(door, float(arrivals(dock, truck)[-1])))
        else:
            start = max([door, *(dock_end(dock, trucks[giver]) for giver in givers.get(place, ()))])
            truck = _served(dock, truck._replace(dock_start=start), not_before)
        free[truck.side, truck.door] = dock_end(dock, truck) + dock.changeover
        trucks.append(truck)
    return design._replace(trucks=trucks)


def _served(dock: CrossDock, truck: Truck, not_before: np.ndarray) -> Truck:
    here = 0
    time = dock_end(dock, truck) if truck.side == OUTBOUND else 0.0
    starts = []
    for stop in truck.stops:
        starts.append(float(max(time + dock.travel[here, stop], not_before[stop])))
        here = stop
        time = starts[-1] + dock.service[stop]
    return truck._replace(service_starts=starts)


def _at_doors(dock: CrossDock, side: int, turns: list[tuple[float, Truck]]) -> list[Truck]:
    free = [0.0] * min(dock.doors[side], len(turns))
    trucks = []
    for number, (ready, truck) in enumerate(turns, 1):
        door = free.index(min(free))
        trucks.append(truck._replace(name=f"{'IO'[side]}{number}", door=door + 1, dock_start=max(ready, free[door])))
        free[door] = dock_end(dock, trucks[-1]) + dock.changeover
    return trucks


def _first_in_first_out(dock: CrossDock, givers: list[Truck], takers: dict[int, Stops]) -> list[Transfer]:
    """Lays supply and demand of each product along one line. A transfer is where two stretches overlap."""
    order = sorted(range(len(givers)), key=lambda giver: dock_end(dock, givers[giver]))
    places = list(takers)
    supply = np.array([dock.amount[givers[giver].stops].sum(axis=0) for giver in order])[:, None]
    demand = np.array([dock.amount[stops].sum(axis=0) for stops in takers.values()])[None]
    given = supply.cumsum(axis=0)
    taken = demand.cumsum(axis=1)
    overlap = np.minimum(given, taken) - np.maximum(given - supply, taken - demand)
    return sorted(
        Transfer(order[giver], places[taker], product, float(f"{overlap[giver, taker, product]:.15g}"))
        for giver, taker, product in np.argwhere(overlap > NOISE * given[-1]).tolist()
    )

"""The steps of the multiple ant colony algorithm: a third colony routes what the first two locate and allocate."""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, solo_kernel, team_kernel
from ....backends.rng import happens, mix
from ...kernels.ants import (
    FRESH_TRAIL,
    SIGHT,
    Foray,
    Nest,
    choose,
    drawn_towards,
    lay_trails,
    locate_and_allocate,
    rich_trail,
)
from ...kernels.routes.descent import Workshop
from ...kernels.routes.plans import FIRST, STOP, copy_plan
from ...kernels.search_tables import NEAR, Guide
from ...kernels.tables import Network, round_trip


class Colonies(NamedTuple):
    """The plans are the ants', and then each island's champion."""

    shop: Workshop
    nest: Nest
    leg_trail: np.ndarray  # int32 [island, side, customer, rank of the next stop among the nearest]

    @classmethod
    def blank(cls, xp: Any, net: Network, islands: int, ants: int) -> "Colonies":
        return cls(
            Workshop.blank(xp, net, islands * (ants + 1), islands * ants),
            Nest.blank(xp, net, islands, ants),
            xp.full((islands, 2, net.customers, NEAR), FRESH_TRAIL, np.int32),
        )


@solo_kernel
def forage(ant: int, guide: Guide, colonies: Colonies, foray: Foray) -> None:
    net, plans, waits = guide.net, colonies.shop.plans, colonies.shop.scratch.end_of[ant]
    colonies.shop.row[ant] = ant
    locate_and_allocate(guide, colonies.nest, ant, plans.is_open[ant], plans.hub_of[ant], foray)
    for side in range(2):
        for customer in range(net.customers):
            waits[customer] = plans.hub_of[ant, customer] if net.visited[side, customer] else net.hubs
        weight, trail = colonies.nest.weight[ant, : guide.near.shape[1]], colonies.leg_trail[ant // foray.ants, side]
        stop = hub = room = -1
        for place in range(net.stops[side]):
            key = mix(mix(mix(foray.key, 1 + side), ant), place)
            if stop >= 0:
                _weigh_next_stops(guide, waits, side, hub, stop, room, trail[stop], weight)
                rank = choose(weight, foray, key)
                stop = guide.near[stop, rank] + 0 if rank >= 0 else -1
            if stop < 0:
                stop, room = _first_stop(net, waits, foray, mix(key, 3)), net.vehicle_capacity
                hub = waits[stop] + 0
            plans.tour[ant, side, place], waits[stop], room = stop, net.hubs, room - net.load[side, stop]
        plans.length[ant, side] = net.stops[side]


@device
def _first_stop(net: Network, waits: Any, foray: Foray, key: int) -> int:
    """The customer who waits farthest from its hub, or by lot a random one."""
    is_greedy, best = happens(key, 0, foray.greed_odds), 0
    for customer in range(net.customers):
        if waits[customer] < net.hubs:
            urgency = round_trip(net, customer, waits[customer]) if is_greedy else mix(key, 1 + customer)
            best = max(best, urgency << 16 | customer)
    return best & 0xFFFF


@device
def _weigh_next_stops(
    guide: Guide, waits: Any, side: int, hub: int, stop: int, room: int, trail: Any, weight: Any
) -> None:
    """Sight grows with the saving over two routes, and with the square of nearness."""
    net, nearest, node = guide.net, NEVER, guide.net.customers + hub
    for rank in range(len(weight)):
        other, weight[rank] = guide.near[stop, rank], 0
        if waits[other] == hub and net.load[side, other] <= room:
            leg, apart = net.distance[stop, other], net.distance[stop, node] + net.arrival[other, node]
            nearest = min(nearest, leg)
            nearness, saving = SIGHT * (1 + nearest) // (1 + leg), SIGHT * max(0, apart - leg) // (1 + apart)
            weight[rank] = trail[rank] * (1 + nearness * nearness * saving // SIGHT)


@solo_kernel
def appoint(island: int, _guide: Guide, colonies: Colonies, foray: Foray) -> None:
    """Hands the island's best ant to local search."""
    score, best = colonies.shop.plans.score, island * foray.ants
    for ant in range(best, best + foray.ants):
        best = ant if score[ant] < score[best] else best
    colonies.shop.row[island] = best


@team_kernel
def reinforce(island: int, guide: Guide, colonies: Colonies, foray: Foray) -> None:
    """Each ant wears its trails down. Then the best ant and the champion lay theirs."""
    net, plans, best = guide.net, colonies.shop.plans, colonies.shop.row[island]
    champion = len(colonies.shop.row) + island
    if team.anyone(plans.score[best] < plans.score[champion]):
        copy_plan(plans, best, champion)
    for turn in range(foray.ants + 2 if team.leader() else 0):
        row = island * foray.ants + turn if turn < foray.ants else best if turn == foray.ants else champion
        level = FRESH_TRAIL if turn < foray.ants else rich_trail(net)
        lay_trails(net, colonies.nest, island, plans.is_open[row], plans.hub_of[row], level, foray)
        for side in range(2):
            _lay_legs(guide, colonies.leg_trail[island, side], plans.tour[row, side, : net.stops[side]], level, foray)


@device
def _lay_legs(guide: Guide, trail: Any, tour: Any, level: int, foray: Foray) -> None:
    for place in range(1, len(tour)):
        stop = tour[place - 1] & STOP
        for rank in range(0 if tour[place] & FIRST else guide.near.shape[1]):
            if guide.near[stop, rank] == tour[place]:
                trail[stop, rank] = drawn_towards(trail[stop, rank], level, foray)
                break

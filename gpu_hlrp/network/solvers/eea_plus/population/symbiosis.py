"""Hub symbionts evolve by how well they combine with the route symbionts; walkers' plans compete to stay."""

from typing import Any

from .....backends import team
from .....backends.kernel import NEVER, device, solo_kernel, team_kernel
from .....backends.rng import below, mix
from .....engine.selection import rank_of
from .....engine.torus import NEIGHBOURS
from ....kernels.hub_sets import capacity_of, open_around, pick_hub, repair_hubs
from ....kernels.routes.combination import combine, form_groups
from ....kernels.routes.plans import copy_plan, fingerprint, legs_apart
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network
from ..generation import TRIAL
from .islands import COMBINATIONS, WALKERS, Islands, Selection, best_of, endosymbiont, is_stranded, note_try, tries_of

_RETRY_SHARE = 64  # the t-th try of a hub set adds t/64 of the running cost to its estimate
_TWINS = 10  # plans that differ in under a tenth of their legs


@team_kernel
def regroup(symbiont: int, tables: SearchTables, islands: Islands, _step: int) -> None:
    if team.anyone(islands.is_stale[symbiont]):
        form_groups(tables, islands.plans, endosymbiont(islands, 0, symbiont), islands.groups[symbiont])
        if team.leader():
            islands.is_stale[symbiont] = False


@solo_kernel
def breed_hub_sets(island: int, tables: SearchTables, islands: Islands, key: int) -> None:
    """The most promising hub symbionts stay. The rest give way to variants of them or of endosymbionts."""
    promise = islands.promise[island]
    key = mix(key, island)
    for member in range(NEIGHBOURS):
        if promise[member] < NEVER and rank_of(promise, member) < WALKERS:
            continue
        child = islands.hub_sets[island * NEIGHBOURS + member]
        child_key = mix(key, member)
        _inherit(islands, island, child, 1, mix(child_key, 0))
        if below(child_key, 2, 8) == 0:
            _inherit(islands, island, child, 2, mix(child_key, 1))
        _mutate(tables.net, child, mix(child_key, 3))
        if tables.net.open_count == 0 and is_stranded(islands, island):
            # The capacities add up, so it is the packing or a forbidden pair that needs another hub.
            hub = pick_hub(tables.net, child, False, child_key, 5)
            if hub >= 0:
                child[hub] = True
        repair_hubs(tables.net, child, mix(child_key, 4))


@device
def _inherit(islands: Islands, island: int, child: Any, one_in: int, key: int) -> None:
    """Copies one hub in so many from a surviving hub symbiont or from an endosymbiont, likely a good one."""
    member = below(key, 0, NEIGHBOURS)
    rank = min(below(key, 1, NEIGHBOURS), below(key, 2, NEIGHBOURS))
    while islands.plans.score[endosymbiont(islands, island, islands.ranked[island, rank])] == NEVER:
        rank //= 2
    parent = islands.plans.is_open[endosymbiont(islands, island, islands.ranked[island, rank])]
    if islands.promise[island, member] < NEVER and rank_of(islands.promise[island], member) < WALKERS:
        parent = islands.hub_sets[island * NEIGHBOURS + member]
    for hub in range(len(child)):
        child[hub] = parent[hub] if below(key, 3 + hub, one_in) == 0 else child[hub]


@device
def _mutate(net: Network, is_open: Any, key: int) -> None:
    """Mostly one swap; where the number of hubs is free, also one more or one fewer.

    Where transfer is dear, hubs belong side by side, and no single swap leads from one such cluster to another.
    """
    kind = below(key, 0, 16)
    if net.has_flows and below(key, 7, 8) == 0:
        open_around(net, is_open, below(key, 8, net.hubs))
    swaps = 0 if kind >= 11 else 1 if kind < 8 else 2
    for swap in range(swaps):
        closing = pick_hub(net, is_open, True, mix(key, 1), swap)
        opening = _closed_hub_near(net, is_open, closing, mix(key, 2 + swap))
        if closing >= 0 and opening >= 0:
            is_open[closing] = False
            is_open[opening] = True
    if net.open_count == 0 and (kind >= 12 or below(key, 4, 4) == 0):
        is_closing = below(key, 5, 2) == 0
        hub = pick_hub(net, is_open, is_closing, key, 6)
        if hub >= 0:
            is_open[hub] = not is_closing


@device
def _closed_hub_near(net: Network, is_open: Any, hub: int, key: int) -> int:
    """The nearest of a random number of random ones."""
    best = pick_hub(net, is_open, False, key, 0)
    if hub < 0 or best < 0:
        return -1
    distance = net.distance[net.customers + hub, net.customers :]
    for draw in range(below(key, 1, 1 + net.hubs) * below(key, 2, 1 + net.hubs) // (2 * net.hubs)):
        other = below(key, 3 + draw, net.hubs)
        best = other if not is_open[other] and distance[other] < distance[best] else best
    return best


@solo_kernel
def estimate_combination(combination: int, tables: SearchTables, islands: Islands, _step: int) -> None:
    island, hub_symbiont, member = combination // COMBINATIONS, combination // NEIGHBOURS, combination % NEIGHBOURS
    row = endosymbiont(islands, island, member)
    estimate = NEVER
    if islands.plans.score[row] < NEVER:
        groups = islands.groups[island * NEIGHBOURS + member]
        draft = islands.drafts[combination]
        estimate = combine(tables, islands.hub_sets[hub_symbiont], islands.plans, row, groups, draft)
        islands.priced[combination] += 1
    islands.estimate[combination] = estimate


@solo_kernel
def judge_hub_sets(island: int, tables: SearchTables, islands: Islands, _step: int) -> None:
    """A hub symbiont is as fit as its best combination, and less so the more often it has been tried."""
    net = tables.net
    first = island * NEIGHBOURS
    retry_penalty = islands.plans.running_cost[best_of(islands, island)] // (
        1 if is_stranded(islands, island) else _RETRY_SHARE
    )
    for member in range(NEIGHBOURS):
        estimates = islands.estimate[(first + member) * NEIGHBOURS :]
        partner = 0
        for other in range(NEIGHBOURS):
            partner = other if estimates[other] < estimates[partner] else partner
        hub_set = fingerprint(islands.hub_sets[first + member])
        tries = tries_of(islands, island, hub_set)
        for other in range(member):
            tries += 3 if fingerprint(islands.hub_sets[first + other]) == hub_set else 0
        if capacity_of(net, islands.hub_sets[first + member]) < net.least_capacity:
            tries = 1 << 10
        islands.promise[island, member] = (
            estimates[partner] + min(tries * (tries + 1) // 2, (NEVER // 2) // (1 + retry_penalty)) * retry_penalty
        )
        islands.partner[island, member] = partner


@team_kernel
def compete(island: int, tables: SearchTables, islands: Islands, selection: Selection) -> None:
    """The plans of the island's walkers, and the best of another island's, challenge the endosymbionts."""
    plans = islands.plans
    count = len(islands.ranked)
    if selection.task == TRIAL and team.leader():
        _spend_hub_sets(islands, island)
    abroad = (island + 1 + below(selection.key, 0, count - 1)) % count * WALKERS
    migrant = abroad
    for walker in range(abroad, abroad + WALKERS):
        migrant = walker if plans.score[walker] < plans.score[migrant] else migrant
    for turn in range(WALKERS + 1):
        challenger = island * WALKERS + turn if turn < WALKERS else migrant
        loser = _loser(tables, islands, island, challenger, selection.copies)
        if loser >= 0:
            copy_plan(plans, challenger, endosymbiont(islands, island, loser))
            if team.leader():
                islands.is_stale[island * NEIGHBOURS + loser] = True
    first = endosymbiont(islands, island, 0)
    team.sync()
    for member in team.lanes(NEIGHBOURS):
        islands.ranked[island, rank_of(plans.score[first : first + NEIGHBOURS], member)] = member


@device
def _spend_hub_sets(islands: Islands, island: int) -> None:
    promise = islands.promise[island]
    spent = 0
    for member in range(NEIGHBOURS):
        spent |= 1 << member if rank_of(promise, member) < WALKERS else 0
    for member in range(NEIGHBOURS):
        if spent >> member & 1:
            note_try(islands, island, fingerprint(islands.hub_sets[island * NEIGHBOURS + member]))
            promise[member] = NEVER


@device
def _loser(tables: SearchTables, islands: Islands, island: int, challenger: int, copies: int) -> int:
    """Whom the challenger replaces, or -1.

    Its rival is its closest near twin, so that variety lasts. With none, it is the worst with the same hubs
    if there are enough of those, and otherwise the worst of all.
    """
    plans = islands.plans
    first = endosymbiont(islands, island, 0)
    scores = plans.score[first : first + NEIGHBOURS]
    hub_set = fingerprint(plans.is_open[challenger])
    worst = 0
    worst_alike = -1
    alike = 0
    twin = -1
    fewest = len(tables.served) // _TWINS
    if plans.score[challenger] == NEVER:
        return -1
    for member in range(NEIGHBOURS):
        if scores[member] == plans.score[challenger]:
            return -1
        worst = member if scores[member] > scores[worst] else worst
        if scores[member] < NEVER and fingerprint(plans.is_open[first + member]) == hub_set:
            alike += 1
            worst_alike = member if worst_alike < 0 or scores[member] > scores[worst_alike] else worst_alike
            differences = legs_apart(
                tables.net, plans, challenger, first + member, islands.notes[island * WALKERS].follows
            )
            twin, fewest = (member, differences) if differences <= fewest else (twin, fewest)
    loser = twin if twin >= 0 else worst_alike if alike >= copies else worst
    return loser if plans.score[challenger] < scores[loser] else -1

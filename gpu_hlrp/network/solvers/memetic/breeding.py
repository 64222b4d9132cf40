"""Selection, one-point crossover, mutation and replacement."""

from typing import Any

from ....backends import team
from ....backends.kernel import device, solo_kernel, team_kernel
from ....backends.rng import below, happens, mix
from ....engine.heap import sort_by
from ....engine.selection import shuffle
from ....engine.survival import Breeding, survive, tournament
from ...kernels.allocation import UNDECODED, score_of
from ...kernels.incumbent import update_incumbent
from ...kernels.search_tables import SearchTables
from ...kernels.tables import Network
from .state import Populations, child_row, row_of, sort_by_hub

SHORTLIST = 10  # the best offspring, from which MA-2 draws those for local search


@solo_kernel
def breed(child: int, tables: SearchTables, state: Populations, breeding: Breeding) -> None:
    """Children come in twos, from the same parents and points with the roles reversed."""
    island, row = child_row(state, child)
    net = tables.net
    pairs = state.pairs
    if state.pools.age[island] == 0:
        return
    key = mix(mix(breeding.key, 1), child // 2)
    count = net.customers
    is_taken = state.items[child, 0]
    mother = row_of(state, island, tournament(state.pools, island, key, child % 2))
    father = row_of(state, island, tournament(state.pools, island, key, 1 - child % 2))
    is_crossed = happens(key, 4, breeding.crossover_odds)
    hub_of = pairs.genomes.hub_of
    tour = pairs.tours[row]
    hub_point, tour_point = (below(key, 5, count), below(key, 6, count)) if is_crossed else (count, count)
    for place in range(count):
        tour[place] = pairs.tours[mother, place]
        is_taken[pairs.tours[mother, place]] = 1 if place < tour_point else 0
    for customer in pairs.tours[father]:
        if not is_taken[customer]:
            tour[tour_point] = customer
            tour_point += 1
    key = mix(key, 7 + child % 2)
    if happens(key, 0, breeding.mutation_odds):
        one, other = below(key, 1, count), below(key, 2, count)
        tour[one], tour[other] = tour[other], tour[one]
    for place in range(count):
        parent = mother if place < hub_point else father
        hub_of[row, tour[place]] = hub_of[parent, pairs.tours[parent, place]]
    if happens(key, 3, breeding.mutation_odds):
        replace_hub(net, hub_of[row], hub_of[row, below(key, 4, count)], below(key, 5, net.hubs))
    pairs.genomes.stage[row] = UNDECODED


@device
def replace_hub(net: Network, hub_of: Any, old: int, new: int) -> None:
    for customer in range(net.customers):
        hub_of[customer] = new if hub_of[customer] == old else hub_of[customer]


@solo_kernel
def sort_child(child: int, tables: SearchTables, state: Populations, _breeding: Breeding) -> None:
    row = child_row(state, child)[1]
    hub_of = state.pairs.genomes.hub_of[row]
    sort_by_hub(tables.net, hub_of, state.pairs.tours[row], state.start[child], state.items[child, 0])


@solo_kernel
def shortlist(island: int, tables: SearchTables, state: Populations, breeding: Breeding) -> None:
    """Scores the offspring, and lists them for local search: the shortlist first, in random order."""
    pairs = state.pairs
    score = state.pools.score[island]
    chosen = state.chosen[island]
    for place in range(breeding.size):
        chosen[place] = state.pools.ranked[island, breeding.size + place]
        row = row_of(state, island, chosen[place])
        score[chosen[place]] = score_of(tables.net, pairs.genomes, row, pairs.cost[row])
    sort_by(score, chosen)
    shuffle(chosen[:SHORTLIST], mix(mix(breeding.key, 2), island))


@team_kernel
def replace(island: int, _tables: SearchTables, state: Populations, breeding: Breeding) -> None:
    if team.leader():
        survive(state.pools, island, breeding)
    team.sync()
    best = state.pools.ranked[island, 0]
    row = row_of(state, island, best)
    update_incumbent(state.incumbents, island, state.pairs, row, row, state.pools.score[island, best], breeding.number)

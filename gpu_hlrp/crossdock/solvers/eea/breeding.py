"""The evolution of Lee, Lim and Ko's neighbourhoods. Each step is for one member of a tile."""

from ....backends.kernel import device, solo_kernel
from ....backends.rng import happens, mix
from ....engine.selection import rank_of
from ....engine.tiles import NO_PARENT, locate_member
from ....engine.torus import Generation
from ...kernels.evaluation import price_whole
from ...kernels.operators import Timetable, cross_orders, cross_routes, mutate
from ...kernels.tables import OUTBOUND, PARTS, SEQUENCE, Dock, copy
from .state import ENDOSYMBIONTS, Populations, child_row


@device
def _parts_of(population: int) -> range:
    return range(0 if population == ENDOSYMBIONTS else population, min(population + 1, PARTS))


@device
def _has_routes(population: int) -> bool:
    return population < SEQUENCE or population == ENDOSYMBIONTS


@device
def _price(dock: Dock, state: Populations, index: int, row: int) -> None:
    """Of a row of this member's population. A symbiont's partners are the other populations' elites."""
    tile, population, _ = locate_member(state.tiles, index)
    for part in range(PARTS):
        elite = state.tiles.row[tile, part, state.tiles.ranked[tile, part, 0]]
        state.plans.row[index, part] = row if population in (part, ENDOSYMBIONTS) else elite
    price_whole(index, dock, state.plans, 0)
    state.priced[index] += 1


@solo_kernel
def breed(index: int, dock: Dock, state: Populations, generation: Generation) -> None:
    """An endosymbiont is a whole plan, so its crossover also knows what windows cost under the mother's schedule."""
    tile, population, member = locate_member(state.tiles, index)
    parents = state.tiles.parents[tile, population, member]
    if parents[0] == NO_PARENT:
        return
    rows = state.plans.rows
    mother, father = state.tiles.row[tile, population, parents[0]], state.tiles.row[tile, population, parents[1]]
    child = child_row(state, tile, population, member)
    if population == ENDOSYMBIONTS:
        _price(dock, state, index, mother)
    for part in _parts_of(population):
        genes = rows.genes[part, :, : dock.length[part]]
        key = mix(mix(mix(generation.key, 2), index), part)
        if part < SEQUENCE:
            leaves = state.plans.time[index] if part == OUTBOUND else state.at_once
            known = len(leaves) if population == ENDOSYMBIONTS else 0
            timetable = Timetable(leaves[:known], state.added[index], rows.stop[part, child], rows.kink[part, child])
            cross_routes(dock, genes[mother], genes[father], genes[child], state.marks[index], timetable, key)
        else:
            cross_orders(genes[mother], genes[father], genes[child], key)
        rows.is_decoded[part, child] = False


@solo_kernel
def price_child(index: int, dock: Dock, state: Populations, _generation: Generation) -> None:
    tile, population, member = locate_member(state.tiles, index)
    if _has_routes(population) and state.tiles.parents[tile, population, member, 0] != NO_PARENT:
        _price(dock, state, index, child_row(state, tile, population, member))


@solo_kernel
def insert_offspring(index: int, dock: Dock, state: Populations, generation: Generation) -> None:
    """A child takes its place, and then any member may mutate."""
    tile, population, member = locate_member(state.tiles, index)
    rows = state.plans.rows
    row, child = state.tiles.row[tile, population, member], child_row(state, tile, population, member)
    key = mix(mix(generation.key, 3), index)
    has_child = state.tiles.parents[tile, population, member, 0] != NO_PARENT
    has_child = has_child and (not _has_routes(population) or _beats_its_sibling(state, index))
    is_mutant = happens(key, PARTS, generation.mutation_odds)
    for part in _parts_of(population):
        genes = rows.genes[part, row, : dock.length[part]]
        if has_child:
            copy(rows.genes[part, child, : len(genes)], genes)
        if is_mutant:
            mutate(dock, part, genes, mix(key, part))
        if has_child or is_mutant:
            rows.is_decoded[part, row] = False


@device
def _beats_its_sibling(state: Populations, index: int) -> bool:
    """Of a route crossover's two children, only the fitter is kept. They would replace adjacent ranks."""
    tile, population, member = locate_member(state.tiles, index)
    rank = rank_of(state.tiles.score[tile, population], member)
    sibling = index - member + state.tiles.ranked[tile, population, rank + 1 if rank % 2 else rank - 1]
    return state.plans.score[index] + rank % 2 <= state.plans.score[sibling]

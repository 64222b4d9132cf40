"""Hub choice by iterated local search on clusters. Each walker of a batch searches by itself.

It always runs on the host. Its steps are long and follow each other, so a card's many slow walkers do far worse.
"""

from typing import NamedTuple

from .....backends import team
from .....backends.kernel import NEVER, device, solo_kernel
from .....backends.records import Table
from .....backends.rng import below, mix
from .....engine.cooling import ONE
from ....kernels.copies import BEST, KEPT, NOW
from ....kernels.echelon.state import copy_decisions
from ....kernels.tables import fitness
from ..penalties import CHOOSING_HUBS, REPAIRING, adapted
from .clusters import CLOSED, Nodes, Walker, assign, cost_and_penalty, echelon_of, open_clusters
from .descent import descend
from .echelon import replan_echelon, restore_echelon
from .kicks import kick, regroup, release, shake
from .lanes import keep_lanes, loosen_lanes, restore_lanes, steepen

_MOST_PASSES = 12
_MOST_REPLANNINGS = 3  # of the echelon in a step, and one for each repair
_MOST_REPAIRS = 16
_GAIN_FROM_OVERLOAD = 1000  # one part in so many of the cost
_SHAKE_ODDS = 4  # one step in so many keeps the hubs
_SHAKE_ODDS_WITH_STEPS = 2  # in the costs: those of trucks or of an echelon
_PLAIN_SHAKE_ODDS = 4  # with an echelon, the other such steps release a cluster


class Steps(NamedTuple):
    key: int
    until: int  # the first step not to take
    level: int  # of the temperature
    holds_hubs: int  # 1 where only the allocation is searched


@solo_kernel
def search_hubs(number: int, nodes: Nodes, walkers: Table[Walker], run: Steps) -> None:
    """A step kicks the kept hubs, descends, and keeps the result by annealing's rule. The first has no kick.

    A walker begins with the sites in its KEPT copy. Nodes that have no cluster there go to the cheapest.
    """
    walker = walkers[number]
    for step in range(walker.step, run.until):
        _take_step(nodes, walker, step, run, mix(mix(run.key, number), step))
    walker.step = run.until


@device
def _take_step(nodes: Nodes, walker: Walker, step: int, run: Steps, key: int) -> None:
    """Overload is for sale while searching, and is repaired in whatever could then be the best."""
    weight, kept = _begin_step(nodes, walker, step, run.holds_hubs, key)
    repairs, replannings, may_gain = 0, 0, True
    while True:
        if nodes.echelon is not None and not (may_gain and replannings):  # at first, and after each descent
            is_altered = replan_echelon(nodes, walker, weight, step > 0 and may_gain, mix(key, 7 + replannings))
            may_gain |= is_altered and replannings < _MOST_REPLANNINGS + repairs
            replannings += 1
        for _ in range(_MOST_PASSES if may_gain else 0):
            if not descend(nodes, walker, weight, run.holds_hubs):
                break
        if nodes.echelon is not None:
            may_gain = not may_gain
            if not may_gain:
                continue
        cost, penalties, excess = cost_and_penalty(nodes, walker, weight)
        if repairs == 0 and step > 0 and cost + penalties > _limit(nodes, walker, kept, run.level, key):
            break
        if nodes.trucks is not None and steepen(nodes, walker):
            continue
        if repairs == 0:
            _keep(nodes, walker, KEPT)
            kept = cost + penalties
        if _is_settled(nodes, walker, cost, penalties, excess) or repairs == _MOST_REPAIRS:
            break
        repairs += 1
        for _ in range(repairs):  # ever faster, since each repair takes a descent
            weight = adapted(weight, True, REPAIRING, 1, nodes.net.overload_rate + 1)
        team.fill(walker.has_changed, True)
    _adapt_weight(nodes, walker, kept)


@device
def _begin_step(nodes: Nodes, walker: Walker, step: int, holds_hubs: int, key: int) -> tuple[int, int]:
    """Returns the weight of overload, and what the kept hubs cost at that weight."""
    _go_back(nodes, walker)
    weight = walker.weight
    cost, penalties, _ = cost_and_penalty(nodes, walker, weight)
    odds = _SHAKE_ODDS if nodes.trucks is None and nodes.echelon is None else _SHAKE_ODDS_WITH_STEPS
    is_shaken = step > 0 and (holds_hubs == 1 or below(key, 4, odds) == 0)
    is_released = nodes.echelon is not None and is_shaken and below(key, 8, _PLAIN_SHAKE_ODDS) > 0
    if is_released:
        release(nodes, walker, mix(key, 5))
    elif is_shaken:
        shake(nodes, walker, mix(key, 5))
    else:
        regroup(nodes, walker, kick(nodes.net, walker, key) if step else CLOSED)
    if nodes.trucks is not None:
        loosen_lanes(nodes.trucks, walker, is_shaken, mix(key, 6))
    return weight, cost + penalties


@device
def _is_settled(nodes: Nodes, walker: Walker, cost: int, penalties: int, excess: int) -> bool:
    """Keeps a new best, and says whether a repair could gain nothing more."""
    score = fitness(nodes.net, cost, excess)
    if score < walker.best_score:
        walker.best_score = score
        _keep(nodes, walker, BEST)
    return excess == 0 or cost + penalties >= walker.best_score


@device
def _adapt_weight(nodes: Nodes, walker: Walker, kept: int) -> None:
    """It settles where overload gains just a little. A heavier penalty would freeze the nodes of full hubs."""
    gains_much = kept < walker.best_score - walker.best_score // _GAIN_FROM_OVERLOAD
    walker.weight = adapted(walker.weight, gains_much, CHOOSING_HUBS, walker.lightest, nodes.net.overload_rate + 1)


@device
def _limit(nodes: Nodes, walker: Walker, kept: int, level: int, key: int) -> int:
    temperature = kept // open_clusters(walker) // ONE * nodes.temperature[level]
    return kept + temperature // ONE * nodes.tolerance[below(key, 0, len(nodes.tolerance))]


@device
def _keep(nodes: Nodes, walker: Walker, copy: int) -> None:
    team.copy(walker.site[NOW], walker.site[copy])
    team.copy(walker.cluster_of[NOW], walker.cluster_of[copy])
    if nodes.trucks is not None:
        keep_lanes(walker, copy)
    if nodes.echelon is not None:
        copy_decisions(echelon_of(nodes, walker), NOW, copy)


@device
def _go_back(nodes: Nodes, walker: Walker) -> None:
    walker.pinned = CLOSED
    team.fill(walker.is_open, False)
    team.copy(walker.site[KEPT], walker.site[NOW])
    for cluster in range(walker.cluster_count):
        if walker.site[NOW, cluster] != CLOSED:
            walker.is_open[walker.site[NOW, cluster]] = True
    for node in range(len(nodes.spoke)):
        if walker.cluster_of[NOW, node] != walker.cluster_of[KEPT, node]:
            assign(nodes, walker, node, walker.cluster_of[KEPT, node])
    if nodes.trucks is not None:
        restore_lanes(nodes.trucks, walker)
    if nodes.echelon is not None:
        restore_echelon(nodes, walker)
    # What was kept needs no second look, unless it is the walker's start.
    team.fill(walker.has_changed, walker.best_score == NEVER)

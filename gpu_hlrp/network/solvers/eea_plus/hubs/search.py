"""Hub choice by iterated local search on clusters. Each walker of a batch searches by itself."""

from typing import NamedTuple

from .....backends import team
from .....backends.kernel import NEVER, device, team_kernel
from .....backends.records import Table
from .....backends.rng import below, mix
from .....engine.cooling import ONE
from ....kernels.tables import fitness
from ..penalties import CHOOSING_HUBS, REPAIRING, adapted
from .clusters import BEST, CLOSED, KEPT, NOW, Nodes, Walker, assign, cost_and_penalty, open_clusters
from .descent import descend
from .kicks import kick, regroup, shake
from .lanes import keep_lanes, loosen_lanes, restore_lanes, steepen

_MOST_PASSES = 12
_MOST_REPAIRS = 16
_GAIN_FROM_OVERLOAD = 1000  # one part in so many of the cost
_SHAKE_ODDS = 4  # one step in so many keeps the hubs
_SHAKE_ODDS_WITH_TRUCKS = 2


class Steps(NamedTuple):
    key: int
    until: int  # the first step not to take
    passes: int  # the most in this launch
    level: int  # of the temperature
    holds_hubs: int  # 1 where only the allocation is searched


@team_kernel
def search_hubs(number: int, nodes: Nodes, walkers: Table[Walker], run: Steps) -> None:
    """A step kicks the kept hubs, descends, and keeps the result by annealing's rule. The first has no kick.

    A walker begins with the sites in its KEPT copy. Nodes that have no cluster there go to the cheapest.
    """
    walker = walkers[number]
    step, repairs, passes = walker.step, walker.repairs, walker.passes
    weight, kept = walker.step_weight, walker.kept_cost
    for _ in range(run.passes):
        if step == run.until:
            break
        key = mix(mix(run.key, number), step)
        if passes == 0:
            weight, kept = _begin_step(nodes, walker, step, run.holds_hubs, key)
        if passes == 0 or (descend(nodes, walker, weight, run.holds_hubs) and passes < _MOST_PASSES):
            passes += 1
            continue
        # Overload is for sale while searching, and is repaired in whatever could then be the best.
        cost, penalties, excess = cost_and_penalty(nodes, walker, weight)
        is_refused = repairs == 0 and step > 0 and cost + penalties > _limit(nodes, walker, kept, run.level, key)
        if nodes.trucks is not None and not is_refused and steepen(nodes.trucks, walker):
            passes = 1
            continue
        if repairs == 0 and not is_refused:
            _keep(nodes, walker, KEPT)
            kept = cost + penalties
        if is_refused or _is_settled(nodes, walker, cost, penalties, excess) or repairs == _MOST_REPAIRS:
            _adapt_weight(nodes, walker, kept)
            step += 1
            repairs = passes = 0
        else:
            for _ in range(1 + repairs):  # ever faster, since each repair takes a descent
                weight = adapted(weight, True, REPAIRING, 1, nodes.net.overload_rate + 1)
            team.fill(walker.has_changed, True)
            repairs += 1
            passes = 1
    team.sync()
    if team.leader():
        walker.step, walker.repairs, walker.passes = step, repairs, passes
        walker.step_weight, walker.kept_cost = weight, kept


@device
def _begin_step(nodes: Nodes, walker: Walker, step: int, holds_hubs: int, key: int) -> tuple[int, int]:
    """Returns the weight of overload, and what the kept hubs cost at that weight."""
    _go_back(nodes, walker)
    weight = walker.weight
    cost, penalties, _ = cost_and_penalty(nodes, walker, weight)
    odds = _SHAKE_ODDS if nodes.trucks is None else _SHAKE_ODDS_WITH_TRUCKS
    is_shaken = step > 0 and (holds_hubs == 1 or below(key, 4, odds) == 0)
    if is_shaken:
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
    if team.anyone(score < walker.best_score):
        if team.leader():
            walker.best_score = score
        _keep(nodes, walker, BEST)
    return team.anyone(excess == 0 or cost + penalties >= walker.best_score)


@device
def _adapt_weight(nodes: Nodes, walker: Walker, kept: int) -> None:
    """It settles where overload gains just a little. A heavier penalty would freeze the nodes of full hubs."""
    team.sync()
    if team.leader():
        gains_much = kept < walker.best_score - walker.best_score // _GAIN_FROM_OVERLOAD
        walker.weight = adapted(walker.weight, gains_much, CHOOSING_HUBS, walker.lightest, nodes.net.overload_rate + 1)


@device
def _limit(nodes: Nodes, walker: Walker, kept: int, level: int, key: int) -> int:
    temperature = kept // open_clusters(walker) // ONE * nodes.temperature[level]
    return kept + temperature // ONE * nodes.tolerance[below(key, 0, len(nodes.tolerance))]


@device
def _keep(nodes: Nodes, walker: Walker, copy: int) -> None:
    team.sync()
    team.copy(walker.site[NOW], walker.site[copy])
    team.copy(walker.cluster_of[NOW], walker.cluster_of[copy])
    if nodes.trucks is not None:
        keep_lanes(walker, copy)
    team.sync()


@device
def _go_back(nodes: Nodes, walker: Walker) -> None:
    team.sync()
    if team.leader():
        walker.pinned = CLOSED
    team.fill(walker.is_open, False)
    team.copy(walker.site[KEPT], walker.site[NOW])
    team.sync()
    for cluster in team.lanes(walker.cluster_count):
        if walker.site[NOW, cluster] != CLOSED:
            walker.is_open[walker.site[NOW, cluster]] = True
    count = 0
    for start in range(0, len(nodes.spoke), team.width()):
        node = start + team.lane()
        differs = node < len(nodes.spoke) and walker.cluster_of[NOW, node] != walker.cluster_of[KEPT, node]
        count = team.append(walker.listed, count, differs, node)
    team.sync()
    for place in range(count):
        assign(nodes, walker, walker.listed[place], walker.cluster_of[KEPT, walker.listed[place]])
    if nodes.trucks is not None:
        restore_lanes(nodes.trucks, walker)
    # What was kept needs no second look, unless it is the walker's start.
    team.fill(walker.has_changed, walker.best_score == NEVER)
    team.sync()

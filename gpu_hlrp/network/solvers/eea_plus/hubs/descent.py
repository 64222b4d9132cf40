"""The local search of hub choice."""

from .....backends import team
from .....backends.kernel import NEVER, device
from .....engine.heap import sort_by
from ....kernels.copies import NOW
from ....kernels.doors import late_at
from ....kernels.routes.reallocation import hub_penalty
from ....kernels.tables import IN, OUT
from .clusters import CLOSED, Nodes, Walker, assign, likely_gain, night_of, overload_at, penalty_at
from .doors import late_from
from .echelon import (
    echelon_at,
    echelon_change,
    is_worth_a_look,
    marginal_cost,
    note_relocation,
    note_strain,
    note_strains,
)
from .lanes import cost_of_moving, cost_of_relocating

_MOST_MOVES = 400  # in a pass, where each updates a row of flows


@device
def descend(nodes: Nodes, walker: Walker, weight: int, holds_hubs: int) -> bool:
    """One pass, if anything has changed. Nodes go to their best clusters, and clusters to their best sites."""
    if nodes.echelon is not None:
        note_strains(nodes, walker, weight)
    changed = _list_changed(walker)
    if changed == 0:
        return False
    count = 0
    for node in range(len(nodes.spoke)):
        best, change = _best_cluster(nodes, walker, node, changed, weight)
        count = team.append(walker.listed, count, best != walker.cluster_of[NOW, node], node)
        if nodes.echelon is not None and change:
            walker.urgency[node] = change // (1 + max(nodes.need[0, node], nodes.need[1, node]))
    if nodes.echelon is not None:  # its rooms are mostly full, so the first to move should be those who lose least
        sort_by(walker.urgency, walker.listed[:count])
    for place in range(min(count, _MOST_MOVES) if nodes.net.has_flows else count):
        node = walker.listed[place]
        own, best = walker.cluster_of[NOW, node], _best_cluster(nodes, walker, node, changed, weight)[0]
        if best != own:
            assign(nodes, walker, node, best)
            if nodes.echelon is not None:
                for turn in range(2):
                    note_strain(nodes, walker, best if turn else own, weight)
    for cluster in range(0 if holds_hubs else walker.cluster_count):
        is_due = walker.has_changed[cluster] or walker.was_changed[cluster]
        if is_due and walker.site[NOW, cluster] != CLOSED and not nodes.net.required[walker.site[NOW, cluster]]:
            _relocate(nodes, walker, cluster, weight)
    return True


@device
def _list_changed(walker: Walker) -> int:
    count = 0
    for cluster in range(walker.cluster_count):
        walker.was_changed[cluster] = walker.has_changed[cluster] and walker.site[NOW, cluster] != CLOSED
        walker.has_changed[cluster] = False
        count = team.append(walker.changed, count, walker.was_changed[cluster], cluster)
    return count


@device
def _added_penalty(nodes: Nodes, walker: Walker, node: int, cluster: int, weight: int, sign: int) -> int:
    """What a node adds to a cluster's penalty by joining it (sign 1) or leaving it (sign -1)."""
    hub = walker.site[NOW, cluster]
    penalty = hub_penalty(nodes.mean_need, weight, overload_at(nodes, walker, cluster, hub, node, sign))
    return penalty - penalty_at(nodes, walker, cluster, hub, weight)


@device
def _best_cluster(nodes: Nodes, walker: Walker, node: int, changed: int, weight: int) -> tuple[int, int]:
    """With the change in cost."""
    best = own = walker.cluster_of[NOW, node]
    old, looks_at_all = walker.site[NOW, own], walker.was_changed[own]
    least = staying = nodes.spoke[node, old] - _added_penalty(nodes, walker, node, own, weight, -1)
    if nodes.doors is not None:
        least = staying = staying + late_at(night_of(nodes, walker), node, own)
    spared = 0 if nodes.echelon is None else marginal_cost(nodes, walker, node, own) + walker.margins[own].if_mended
    for place in range(walker.cluster_count if looks_at_all else changed):
        cluster = place if looks_at_all else walker.changed[place]
        new = walker.site[NOW, cluster]
        if new == CLOSED or cluster == own:
            continue
        bound = nodes.spoke[node, new] - likely_gain(nodes, nodes.mass[node], old, new) - spared
        if bound + (0 if nodes.echelon is None else marginal_cost(nodes, walker, node, cluster)) >= least:
            continue
        cost = nodes.spoke[node, new] + _added_penalty(nodes, walker, node, cluster, weight, 1)
        if nodes.echelon is not None:
            cost += echelon_change(nodes, walker, node, own, cluster, weight)
        if nodes.trucks is not None:
            cost += cost_of_moving(nodes.trucks, walker, node, own, cluster)
        for other in range(walker.cluster_count if nodes.net.has_flows and nodes.trucks is None else 0):
            cost += _transfer_change(
                nodes,
                walker.site[NOW, other],
                old,
                new,
                walker.traffic[OUT, other, node],
                walker.traffic[IN, other, node],
            )
        if nodes.doors is not None and cost < least:
            cost += late_at(night_of(nodes, walker), node, cluster)
        if cost < least:
            best, least = cluster, cost
    return own if node == walker.pinned else best, least - staying


@device
def _transfer_change(nodes: Nodes, hub: int, old: int, new: int, sent: int, received: int) -> int:
    if hub == CLOSED:
        return 0
    return sent * (nodes.transfer[new, hub] - nodes.transfer[old, hub]) + received * (
        nodes.transfer[hub, new] - nodes.transfer[hub, old]
    )


@device
def _relocate(nodes: Nodes, walker: Walker, cluster: int, weight: int) -> None:
    net, old = nodes.net, walker.site[NOW, cluster]
    others = walker.cluster_count if net.has_flows else 0
    mass = 0
    for other in range(others):
        mass += 0 if other == cluster else walker.haul[cluster, other] + walker.haul[other, cluster]
    staying = net.hub_cost[old] + walker.spokes[cluster, old] + penalty_at(nodes, walker, cluster, old, weight)
    staying += 0 if nodes.echelon is None else echelon_at(nodes, walker, cluster, old, weight)[0]
    if nodes.doors is not None:
        staying += late_from(nodes, walker, cluster, old, NEVER)
    most_closing = 0 if nodes.echelon is None else nodes.echelon.terms.closing  # that opening a hub may spare
    best, least, best_size = NEVER, staying, 0
    for new in range(net.hubs):
        cost = net.hub_cost[new] + walker.spokes[cluster, new]
        if cost - likely_gain(nodes, mass, old, new) - most_closing < staying and not walker.is_open[new]:
            if nodes.echelon is not None and not is_worth_a_look(nodes, old, new):
                continue
            more, size = (0, 0) if nodes.echelon is None else echelon_at(nodes, walker, cluster, new, weight)
            cost += more + penalty_at(nodes, walker, cluster, new, weight)
            if nodes.trucks is not None:
                cost += cost_of_relocating(nodes.trucks, walker, cluster, new)
            for other in range(others if nodes.trucks is None else 0):
                hub = CLOSED if other == cluster else walker.site[NOW, other]
                cost += _transfer_change(nodes, hub, old, new, walker.haul[cluster, other], walker.haul[other, cluster])
            if nodes.doors is not None and cost < least:
                cost += late_from(nodes, walker, cluster, new, least - cost)
            if cost < least:
                best, least, best_size = new, cost, size
    if best != NEVER:
        walker.is_open[old], walker.is_open[best] = False, True
        walker.site[NOW, cluster], walker.has_changed[cluster] = best, True
        if nodes.echelon is not None:
            note_relocation(nodes, walker, cluster, best_size)

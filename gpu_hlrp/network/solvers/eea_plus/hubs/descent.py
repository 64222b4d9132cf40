"""The local search of hub choice. Functions are for the whole team, unless they say otherwise."""

from .....backends import team
from .....backends.kernel import NEVER, device
from ....kernels.routes.reallocation import hub_penalty
from ....kernels.tables import IN, OUT
from .clusters import CLOSED, NOW, Chain, Nodes, assign, likely_gain, overload_at, penalty_at
from .lanes import cost_of_moving, cost_of_relocating

_MOST_MOVES = 400  # in a pass, where each updates a row of flows


@device
def descend(nodes: Nodes, chain: Chain, weight: int, holds_hubs: int) -> bool:
    """One pass, if anything has changed. Nodes go to their best clusters, and clusters to their best sites."""
    changed = _list_changed(chain)
    if changed == 0:
        return False
    count = 0
    for start in range(0, len(nodes.spoke), team.width()):
        node = min(start + team.lane(), len(nodes.spoke) - 1)
        is_restless = _best_cluster(nodes, chain, node, changed, weight) != chain.cluster_of[NOW, node]
        count = team.append(chain.listed, count, is_restless and node == start + team.lane(), node)
    team.sync()
    for place in range(min(count, _MOST_MOVES) if nodes.net.has_flows else count):
        node = chain.listed[place]
        best = _best_cluster(nodes, chain, node, changed, weight)
        if team.anyone(best != chain.cluster_of[NOW, node]):
            assign(nodes, chain, node, best)
    for cluster in range(0 if holds_hubs else chain.cluster_count):
        is_due = chain.has_changed[cluster] or chain.was_changed[cluster]
        if is_due and chain.site[NOW, cluster] != CLOSED and not nodes.net.required[chain.site[NOW, cluster]]:
            _relocate(nodes, chain, cluster, weight)
    return True


@device
def _list_changed(chain: Chain) -> int:
    team.sync()
    count = 0
    for start in range(0, chain.cluster_count, team.width()):
        cluster = start + team.lane()
        is_listed = False
        if cluster < chain.cluster_count:
            chain.was_changed[cluster] = is_listed = chain.has_changed[cluster] and chain.site[NOW, cluster] != CLOSED
            chain.has_changed[cluster] = False
        count = team.append(chain.changed, count, is_listed, cluster)
    team.sync()
    return count


@device
def _added_penalty(nodes: Nodes, chain: Chain, node: int, cluster: int, weight: int, sign: int) -> int:
    """What a node adds to a cluster's penalty by joining it (sign 1) or leaving it (sign -1). For any lane."""
    hub = chain.site[NOW, cluster]
    penalty = hub_penalty(nodes.mean_need, weight, overload_at(nodes, chain, cluster, hub, node, sign))
    return penalty - penalty_at(nodes, chain, cluster, hub, weight)


@device
def _best_cluster(nodes: Nodes, chain: Chain, node: int, changed: int, weight: int) -> int:
    """For any lane."""
    best = own = chain.cluster_of[NOW, node]
    old, looks_at_all = chain.site[NOW, own], chain.was_changed[own]
    least = nodes.spoke[node, old] - _added_penalty(nodes, chain, node, own, weight, -1)
    for place in range(chain.cluster_count if looks_at_all else changed):
        cluster = place if looks_at_all else chain.changed[place]
        new = chain.site[NOW, cluster]
        if (
            new == CLOSED
            or cluster == own
            or nodes.spoke[node, new] - likely_gain(nodes, nodes.mass[node], old, new) >= least
        ):
            continue
        cost = nodes.spoke[node, new] + _added_penalty(nodes, chain, node, cluster, weight, 1)
        if nodes.trucks is not None:
            cost += cost_of_moving(nodes.trucks, chain, node, own, cluster)
        for other in range(chain.cluster_count if nodes.net.has_flows and nodes.trucks is None else 0):
            cost += _transfer_change(
                nodes, chain.site[NOW, other], old, new, chain.traffic[OUT, other, node], chain.traffic[IN, other, node]
            )
        if cost < least:
            best, least = cluster, cost
    return own if node == chain.pinned else best


@device
def _transfer_change(nodes: Nodes, hub: int, old: int, new: int, sent: int, received: int) -> int:
    if hub == CLOSED:
        return 0
    return sent * (nodes.transfer[new, hub] - nodes.transfer[old, hub]) + received * (
        nodes.transfer[hub, new] - nodes.transfer[hub, old]
    )


@device
def _relocate(nodes: Nodes, chain: Chain, cluster: int, weight: int) -> None:
    net, old = nodes.net, chain.site[NOW, cluster]
    others = chain.cluster_count if net.has_flows else 0
    mass = 0
    for other in range(others):
        mass += 0 if other == cluster else chain.haul[cluster, other] + chain.haul[other, cluster]
    staying = net.hub_cost[old] + chain.spokes[cluster, old] + penalty_at(nodes, chain, cluster, old, weight)
    best, least = NEVER, staying
    for new in team.lanes(net.hubs):
        cost = net.hub_cost[new] + chain.spokes[cluster, new]
        if cost - likely_gain(nodes, mass, old, new) < staying and not chain.is_open[new]:
            cost += penalty_at(nodes, chain, cluster, new, weight)
            if nodes.trucks is not None:
                cost += cost_of_relocating(nodes.trucks, chain, cluster, new)
            for other in range(others if nodes.trucks is None else 0):
                hub = CLOSED if other == cluster else chain.site[NOW, other]
                cost += _transfer_change(nodes, hub, old, new, chain.haul[cluster, other], chain.haul[other, cluster])
            if cost < least:
                best, least = new, cost
    best = team.least(best if least == team.least(least) else NEVER)
    if team.leader() and best != NEVER:
        chain.is_open[old], chain.is_open[best] = False, True
        chain.site[NOW, cluster], chain.has_changed[cluster] = best, True
    team.sync()

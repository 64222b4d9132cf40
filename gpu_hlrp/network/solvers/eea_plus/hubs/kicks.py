"""How a step of hub choice leaves its local optimum."""

from .....backends.kernel import NEVER, device
from .....backends.rng import below, mix
from ....kernels.copies import NOW
from ....kernels.hub_sets import pick_hub
from ....kernels.tables import Network
from .clusters import CLOSED, Nodes, Walker, assign, hub_of_node, open_clusters

_MOST_SHAKEN = 6
_LEAST_SIXTEENTHS, _SIXTEENTHS = 10, 15  # what a released cluster's nodes are taken to cost


@device
def kick(net: Network, walker: Walker, key: int) -> int:
    """Opens a random hub, closes one, or does both. Returns the cluster that opened, if any."""
    kind = 0 if net.open_count else below(key, 1, 4)
    opening = CLOSED if kind == 3 else pick_hub(net, walker.is_open, False, key, 2)
    closing = CLOSED if kind == 2 else pick_hub(net, walker.is_open, True, key, 3)
    if (net.open_count and min(opening, closing) == CLOSED) or (opening == CLOSED and open_clusters(walker) == 1):
        return CLOSED
    opened = 0
    while walker.site[NOW, opened] != CLOSED:
        opened += 1
    for cluster in range(walker.cluster_count if closing != CLOSED else 0):
        if walker.site[NOW, cluster] == closing:
            walker.site[NOW, cluster], walker.is_open[closing] = CLOSED, False
    if opening != CLOSED:
        walker.site[NOW, opened], walker.is_open[opening], walker.has_changed[opened] = opening, True, True
        walker.cluster_count = max(walker.cluster_count, opened + 1)
    return CLOSED if opening == CLOSED else opened


@device
def shake(nodes: Nodes, walker: Walker, key: int) -> None:
    """Forces a few nodes into one cluster. That makes the trades which full hubs and mutual flows hold back.

    The first is pinned, or a large node would just go back, where many small ones should make room for it.
    """
    cluster = walker.cluster_of[NOW, below(key, 0, len(nodes.spoke))]
    hub = walker.site[NOW, cluster]
    for turn in range(1 + below(key, 1, _MOST_SHAKEN) * below(key, 99, 2)):
        best, least = CLOSED, NEVER
        for draw in range(1 + below(key, 2, 1 + len(nodes.spoke) // 8)):
            node = below(mix(key, 3 + turn), draw, len(nodes.spoke))
            if walker.cluster_of[NOW, node] != cluster:
                loss = (nodes.spoke[node, hub] - nodes.spoke[node, hub_of_node(walker, node)]) // (
                    1 + nodes.need[0, node]
                )
                best, least = (node, loss) if loss < least else (best, least)
        if best != CLOSED:
            if turn == 0:
                walker.pinned = best
            assign(nodes, walker, best, cluster)


@device
def release(nodes: Nodes, walker: Walker, key: int) -> None:
    """A cluster takes in nodes, or gives them up, as if no room had a limit and its own nodes cost more or less.

    Nodes one by one would never fill a further truck or a larger size, nor empty one.
    """
    cluster = walker.cluster_of[NOW, below(key, 0, len(nodes.spoke))]
    hub, sixteenths = walker.site[NOW, cluster], _LEAST_SIXTEENTHS + below(key, 1, _SIXTEENTHS)
    walker.has_changed[cluster] = True
    for node in range(len(nodes.spoke)):
        own, best = walker.cluster_of[NOW, node], cluster
        least = nodes.spoke[node, hub] // 16 * sixteenths
        for other in range(0 if own == cluster else own, walker.cluster_count if own == cluster else own + 1):
            site = walker.site[NOW, other]
            if other != cluster and site != CLOSED and nodes.spoke[node, site] <= least:
                best, least = other, nodes.spoke[node, site]
        if best != own:
            assign(nodes, walker, node, best)


@device
def regroup(nodes: Nodes, walker: Walker, opened: int) -> None:
    """A new hub takes its near nodes all at once, since one by one their flows would hold each of them back."""
    for node in range(len(nodes.spoke)):
        own = hub_of_node(walker, node)
        is_nearer = own != CLOSED != opened and nodes.spoke[node, walker.site[NOW, opened]] < nodes.spoke[node, own]
        if own != CLOSED and not is_nearer:
            continue
        best, least = opened, NEVER
        for cluster in range(walker.cluster_count if own == CLOSED else 0):
            hub = walker.site[NOW, cluster]
            if hub != CLOSED and nodes.spoke[node, hub] < least:
                best, least = cluster, nodes.spoke[node, hub]
        assign(nodes, walker, node, best)

"""Hub choice by iterated local search on clusters, with routes estimated. Each chain of a batch searches by itself.

A cluster is an open hub's nodes, and keeps them when its hub moves. With sums by cluster, it tries every candidate
site in time that does not depend on its nodes. Functions are for the whole team, unless they say otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from ....backends import team
from ....backends.kernel import NEVER, device, team_kernel
from ....backends.rng import below, mix
from ....engine.cooling import ONE
from ...kernels.hub_sets import pick_hub
from ...kernels.routes.fees import hub_fee
from ...kernels.tables import IN, OUT, Network, fitness, overload

CLOSED = -1  # the site of a cluster that is not in use, and the cluster of a node that has none yet
NOW, KEPT, BEST = range(3)  # the copies of a chain's decisions
# The totals. No cluster from CLUSTERS on was ever in use, and the node PINNED stays where this step has put it.
CLUSTERS, PRICE, LEAST_PRICE, BEST_SCORE, PINNED = range(5)
STEP, _SQUEEZE, _PASSES, _STEP_PRICE, _KEPT_COST = range(5, 10)  # where the last launch left off
_MOST_PASSES = 12
_MOST_MOVES = 400  # in a pass, where each updates a row of flows
_SQUEEZES = 16
_GAIN_FROM_OVERLOAD = 1000  # one part in so many of the cost
_SHAKE_ODDS = 4  # one step in so many keeps the hubs
_MOST_SHAKEN = 6


class Nodes(NamedTuple):
    """What is allocated: customers, districts of them, or routes."""

    net: Network  # for its hubs
    spoke: np.ndarray  # int64 [node, hub]: all costs but transfer
    need: np.ndarray  # int64 [side, node]
    flow: np.ndarray  # int32 [OUT or IN, node, partner]; empty without flows
    transfer: np.ndarray  # int64 [from hub, to hub], for a unit of that
    mass: np.ndarray  # int64 [node]: its flows out and in
    mean_need: int
    gain_bits: int  # flows gain at most the way between two hubs, and seldom more than that shifted by this
    tolerance: np.ndarray
    temperature: np.ndarray


class Chain(NamedTuple):
    """One chain, or all of them along a first axis."""

    site: np.ndarray  # int32 [copy, cluster]
    cluster_of: np.ndarray  # int32 [copy, node]
    totals: np.ndarray  # int64 [entry]
    is_open: np.ndarray  # bool [hub]
    spokes: np.ndarray  # int64 [cluster, hub]
    load: np.ndarray  # int64 [side, cluster]
    traffic: np.ndarray  # int32 [OUT or IN, cluster, node]: the node's flow with that cluster
    haul: np.ndarray  # int64 [from cluster, to cluster]
    has_changed: np.ndarray  # bool [cluster]: since this pass began
    was_changed: np.ndarray  # bool [cluster]: in the pass before
    changed: np.ndarray  # int32 [place]: the same as a list
    listed: np.ndarray  # int32 [place]: nodes that may want to move

    @classmethod
    def blank(cls, xp: Any, nodes: Nodes, count: int) -> "Chain":
        def array(kind: type, *shape: int) -> Any:
            return xp.zeros((count, *shape), kind)

        (size, hubs), partners = nodes.spoke.shape, max(1, nodes.flow.shape[1])
        clusters = min(hubs, nodes.net.open_count + 1) if nodes.net.open_count else hubs
        return cls(
            site=xp.full((count, 3, clusters + 16), CLOSED, np.int32),
            cluster_of=xp.full((count, 3, size), CLOSED, np.int32),
            totals=array(np.int64, 16),
            is_open=array(bool, hubs),
            spokes=array(np.int64, clusters, hubs),
            load=array(np.int64, 2, clusters + 8),
            traffic=array(np.int32, 2, clusters, partners),
            haul=array(np.int64, clusters, clusters),
            has_changed=array(bool, clusters + 64),
            was_changed=array(bool, clusters + 64),
            changed=array(np.int32, clusters + 16),
            listed=array(np.int32, size + 1),
        )


class Steps(NamedTuple):
    key: int
    until: int  # the first step not to take
    passes: int  # the most in this launch
    level: int  # of the temperature


@device
def _one_of(every: Chain, at: int) -> Chain:
    return Chain(
        every.site[at], every.cluster_of[at], every.totals[at], every.is_open[at], every.spokes[at], every.load[at],
        every.traffic[at], every.haul[at], every.has_changed[at], every.was_changed[at], every.changed[at],
        every.listed[at],
    )  # fmt: skip


@team_kernel
def search_hubs(number: int, nodes: Nodes, chains: Chain, run: Steps) -> None:
    """A step kicks the kept hubs, descends, and keeps the result by annealing's rule. The first has no kick.

    A chain begins with the sites in its KEPT copy. Nodes that have no cluster there go to the cheapest.
    """
    chain = _one_of(chains, number)
    totals = chain.totals
    step, squeeze, passes = totals[STEP], totals[_SQUEEZE], totals[_PASSES]
    price, kept = totals[_STEP_PRICE], totals[_KEPT_COST]
    for _ in range(run.passes):
        if step == run.until:
            break
        key = mix(mix(run.key, number), step)
        if passes == 0:
            price, kept = _begin_step(nodes, chain, step, key)
        if passes == 0 or (_descend(nodes, chain, price) and passes < _MOST_PASSES):
            passes += 1
            continue
        # Overload is for sale while searching, and is squeezed out of whatever could then be the best.
        cost, fees, excess = _cost(nodes, chain, price)
        is_refused = squeeze == 0 and step > 0 and cost + fees > _limit(nodes, chain, kept, run.level, key)
        if squeeze == 0 and not is_refused:
            _keep(chain, KEPT)
            kept = cost + fees
        if is_refused or _is_settled(nodes, chain, cost, fees, excess) or squeeze == _SQUEEZES:
            _adapt_price(nodes, chain, kept)
            step += 1
            squeeze = passes = 0
        else:
            price = min(price + 1 + price * (1 + squeeze) // 4, nodes.net.overload_rate + 1)
            team.fill(chain.has_changed, True)
            squeeze += 1
            passes = 1
    team.sync()
    if team.leader():
        totals[STEP], totals[_SQUEEZE], totals[_PASSES] = step, squeeze, passes
        totals[_STEP_PRICE], totals[_KEPT_COST] = price, kept


@device
def _begin_step(nodes: Nodes, chain: Chain, step: int, key: int) -> tuple[int, int]:
    """Returns the price of overload, and what the kept hubs cost at that price."""
    _go_back(nodes, chain)
    price = chain.totals[PRICE]
    cost, fees, _ = _cost(nodes, chain, price)
    if step and below(key, 4, _SHAKE_ODDS) == 0:
        _shake(nodes, chain, mix(key, 5))
    else:
        _regroup(nodes, chain, _kick(nodes.net, chain, key) if step else CLOSED)
    return price, cost + fees


@device
def _is_settled(nodes: Nodes, chain: Chain, cost: int, fees: int, excess: int) -> bool:
    """Keeps a new best, and says whether squeezing could gain nothing more."""
    score = fitness(nodes.net, cost, excess)
    if team.anyone(score < chain.totals[BEST_SCORE]):
        if team.leader():
            chain.totals[BEST_SCORE] = score
        _keep(chain, BEST)
    return team.anyone(excess == 0 or cost + fees >= chain.totals[BEST_SCORE])


@device
def _adapt_price(nodes: Nodes, chain: Chain, kept: int) -> None:
    """It settles where overload gains just a little. A dearer price would freeze the nodes of full hubs."""
    totals = chain.totals
    team.sync()
    if team.leader():
        gains_much = kept < totals[BEST_SCORE] - totals[BEST_SCORE] // _GAIN_FROM_OVERLOAD
        change = 1 + totals[PRICE] // 16 if gains_much else -(totals[PRICE] // 64)
        totals[PRICE] = max(totals[LEAST_PRICE], min(totals[PRICE] + change, nodes.net.overload_rate + 1))


@device
def _limit(nodes: Nodes, chain: Chain, kept: int, level: int, key: int) -> int:
    heat = kept // _open_clusters(chain) // ONE * nodes.temperature[level]
    return kept + heat // ONE * nodes.tolerance[below(key, 0, len(nodes.tolerance))]


@device
def _open_clusters(chain: Chain) -> int:
    count = 0
    for cluster in range(chain.totals[CLUSTERS]):
        count += 0 if chain.site[NOW, cluster] == CLOSED else 1
    return count


@device
def _keep(chain: Chain, copy: int) -> None:
    team.sync()
    team.copy(chain.site[NOW], chain.site[copy])
    team.copy(chain.cluster_of[NOW], chain.cluster_of[copy])
    team.sync()


@device
def _go_back(nodes: Nodes, chain: Chain) -> None:
    team.sync()
    if team.leader():
        chain.totals[PINNED] = CLOSED
    team.fill(chain.is_open, False)
    team.copy(chain.site[KEPT], chain.site[NOW])
    team.sync()
    for cluster in team.lanes(chain.totals[CLUSTERS]):
        if chain.site[NOW, cluster] != CLOSED:
            chain.is_open[chain.site[NOW, cluster]] = True
    count = 0
    for start in range(0, len(nodes.spoke), team.width()):
        node = start + team.lane()
        differs = node < len(nodes.spoke) and chain.cluster_of[NOW, node] != chain.cluster_of[KEPT, node]
        count = team.append(chain.listed, count, differs, node)
    team.sync()
    for place in range(count):
        _assign(nodes, chain, chain.listed[place], chain.cluster_of[KEPT, chain.listed[place]])
    # What was kept needs no second look, unless it is the chain's start.
    team.fill(chain.has_changed, chain.totals[BEST_SCORE] == NEVER)
    team.sync()


@device
def _kick(net: Network, chain: Chain, key: int) -> int:
    """Opens a random hub, closes one, or does both. Returns the cluster that opened, if any."""
    kind = 0 if net.open_count else below(key, 1, 4)
    opening = CLOSED if kind == 3 else pick_hub(net, chain.is_open, False, key, 2)
    closing = CLOSED if kind == 2 else pick_hub(net, chain.is_open, True, key, 3)
    if (net.open_count and min(opening, closing) == CLOSED) or (opening == CLOSED and _open_clusters(chain) == 1):
        return CLOSED
    opened = 0
    while chain.site[NOW, opened] != CLOSED:
        opened += 1
    team.sync()
    if team.leader():
        for cluster in range(chain.totals[CLUSTERS] if closing != CLOSED else 0):
            if chain.site[NOW, cluster] == closing:
                chain.site[NOW, cluster], chain.is_open[closing] = CLOSED, False
        if opening != CLOSED:
            chain.site[NOW, opened], chain.is_open[opening], chain.has_changed[opened] = opening, True, True
            chain.totals[CLUSTERS] = max(chain.totals[CLUSTERS], opened + 1)
    team.sync()
    return CLOSED if opening == CLOSED else opened


@device
def _shake(nodes: Nodes, chain: Chain, key: int) -> None:
    """Forces a few nodes into one cluster. That makes the trades which full hubs and mutual flows hold back.

    The first is pinned, or a large node would just go back, where many small ones should make room for it.
    """
    cluster = chain.cluster_of[NOW, below(key, 0, len(nodes.spoke))]
    hub = chain.site[NOW, cluster]
    for turn in range(1 + below(key, 1, _MOST_SHAKEN) * below(key, 99, 2)):
        best, least = CLOSED, NEVER
        for draw in range(1 + below(key, 2, 1 + len(nodes.spoke) // 8)):
            node = below(mix(key, 3 + turn), draw, len(nodes.spoke))
            if chain.cluster_of[NOW, node] != cluster:
                loss = (nodes.spoke[node, hub] - nodes.spoke[node, _hub_of(chain, node)]) // (1 + nodes.need[0, node])
                best, least = (node, loss) if loss < least else (best, least)
        if team.anyone(best != CLOSED):
            if team.leader() and turn == 0:
                chain.totals[PINNED] = best
            _assign(nodes, chain, best, cluster)


@device
def _regroup(nodes: Nodes, chain: Chain, opened: int) -> None:
    """A new hub takes its near nodes all at once, since one by one their flows would hold each of them back."""
    count = 0
    for start in range(0, len(nodes.spoke), team.width()):
        node = start + team.lane()
        moves = False
        if node < len(nodes.spoke):
            hub = _hub_of(chain, node)
            moves = hub == CLOSED or (
                opened != CLOSED and nodes.spoke[node, chain.site[NOW, opened]] < nodes.spoke[node, hub]
            )
        count = team.append(chain.listed, count, moves, node)
    team.sync()
    for place in range(count):
        node = chain.listed[place]
        best, least = opened, NEVER
        for cluster in range(chain.totals[CLUSTERS] if _hub_of(chain, node) == CLOSED else 0):
            hub = chain.site[NOW, cluster]
            if hub != CLOSED and nodes.spoke[node, hub] < least:
                best, least = cluster, nodes.spoke[node, hub]
        _assign(nodes, chain, node, best)


@device
def _hub_of(chain: Chain, node: int) -> int:
    return CLOSED if chain.cluster_of[NOW, node] == CLOSED else chain.site[NOW, chain.cluster_of[NOW, node]]


@device
def _assign(nodes: Nodes, chain: Chain, node: int, new: int) -> None:
    old = chain.cluster_of[NOW, node]
    for turn in range(1 if old == CLOSED else 0, 2):
        cluster, sign = (new, 1) if turn else (old, -1)
        team.sync()
        spokes, spoke = chain.spokes[cluster], nodes.spoke[node]
        for hub in team.lanes(len(spoke)):
            spokes[hub] += spoke[hub] if turn else -spoke[hub]
        for other in team.lanes(chain.totals[CLUSTERS] if nodes.net.has_flows else 0):
            chain.haul[cluster, other] += sign * chain.traffic[OUT, other, node]
            chain.haul[other, cluster] += sign * chain.traffic[IN, other, node]
        team.sync()
        for way in range(2 if nodes.net.has_flows else 0):
            traffic, flow = chain.traffic[1 - way, cluster], nodes.flow[way, node]
            for partner in team.lanes(len(flow)):
                traffic[partner] += flow[partner] if turn else -flow[partner]
        if team.leader():
            chain.load[0, cluster] += sign * nodes.need[0, node]
            chain.load[1, cluster] += sign * nodes.need[1, node]
            chain.cluster_of[NOW, node], chain.has_changed[cluster] = new, True
    team.sync()


@device
def _descend(nodes: Nodes, chain: Chain, price: int) -> bool:
    """One pass, if anything has changed. Nodes go to their best clusters, and clusters to their best sites."""
    changed = _list_changed(chain)
    if changed == 0:
        return False
    count = 0
    for start in range(0, len(nodes.spoke), team.width()):
        node = min(start + team.lane(), len(nodes.spoke) - 1)
        is_restless = _best_cluster(nodes, chain, node, changed, price) != chain.cluster_of[NOW, node]
        count = team.append(chain.listed, count, is_restless and node == start + team.lane(), node)
    team.sync()
    for place in range(min(count, _MOST_MOVES) if nodes.net.has_flows else count):
        node = chain.listed[place]
        best = _best_cluster(nodes, chain, node, changed, price)
        if team.anyone(best != chain.cluster_of[NOW, node]):
            _assign(nodes, chain, node, best)
    for cluster in range(chain.totals[CLUSTERS]):
        is_due = chain.has_changed[cluster] or chain.was_changed[cluster]
        if is_due and chain.site[NOW, cluster] != CLOSED and not nodes.net.required[chain.site[NOW, cluster]]:
            _relocate(nodes, chain, cluster, price)
    return True


@device
def _list_changed(chain: Chain) -> int:
    team.sync()
    count = 0
    for start in range(0, chain.totals[CLUSTERS], team.width()):
        cluster = start + team.lane()
        is_listed = False
        if cluster < chain.totals[CLUSTERS]:
            chain.was_changed[cluster] = is_listed = chain.has_changed[cluster] and chain.site[NOW, cluster] != CLOSED
            chain.has_changed[cluster] = False
        count = team.append(chain.changed, count, is_listed, cluster)
    team.sync()
    return count


@device
def _fee(nodes: Nodes, hub: int, price: int, pickup: int, delivery: int) -> int:
    capacity = nodes.net.hub_capacity[hub]
    return hub_fee(nodes.net, nodes.mean_need, price, capacity - pickup, capacity - delivery)


@device
def _fee_for(nodes: Nodes, chain: Chain, node: int, cluster: int, price: int, sign: int) -> int:
    """What a node adds to a cluster's fee by joining it (sign 1) or leaving it (sign -1). For any lane."""
    hub, pickup, delivery = chain.site[NOW, cluster], chain.load[0, cluster], chain.load[1, cluster]
    fee = _fee(nodes, hub, price, pickup + sign * nodes.need[0, node], delivery + sign * nodes.need[1, node])
    return fee - _fee(nodes, hub, price, pickup, delivery)


@device
def _best_cluster(nodes: Nodes, chain: Chain, node: int, changed: int, price: int) -> int:
    """For any lane."""
    best = own = chain.cluster_of[NOW, node]
    old, looks_at_all = chain.site[NOW, own], chain.was_changed[own]
    least = nodes.spoke[node, old] - _fee_for(nodes, chain, node, own, price, -1)
    for place in range(chain.totals[CLUSTERS] if looks_at_all else changed):
        cluster = place if looks_at_all else chain.changed[place]
        new = chain.site[NOW, cluster]
        if (
            new == CLOSED
            or cluster == own
            or nodes.spoke[node, new] - (nodes.mass[node] * nodes.transfer[old, new] >> nodes.gain_bits) >= least
        ):
            continue
        cost = nodes.spoke[node, new] + _fee_for(nodes, chain, node, cluster, price, 1)
        for other in range(chain.totals[CLUSTERS] if nodes.net.has_flows else 0):
            cost += _transfer_change(
                nodes, chain.site[NOW, other], old, new, chain.traffic[OUT, other, node], chain.traffic[IN, other, node]
            )
        if cost < least:
            best, least = cluster, cost
    return own if node == chain.totals[PINNED] else best


@device
def _transfer_change(nodes: Nodes, hub: int, old: int, new: int, sent: int, received: int) -> int:
    if hub == CLOSED:
        return 0
    return sent * (nodes.transfer[new, hub] - nodes.transfer[old, hub]) + received * (
        nodes.transfer[hub, new] - nodes.transfer[hub, old]
    )


@device
def _relocate(nodes: Nodes, chain: Chain, cluster: int, price: int) -> None:
    net, old = nodes.net, chain.site[NOW, cluster]
    pickup, delivery = chain.load[0, cluster], chain.load[1, cluster]
    others = chain.totals[CLUSTERS] if net.has_flows else 0
    mass = 0
    for other in range(others):
        mass += 0 if other == cluster else chain.haul[cluster, other] + chain.haul[other, cluster]
    staying = net.hub_cost[old] + chain.spokes[cluster, old] + _fee(nodes, old, price, pickup, delivery)
    best, least = NEVER, staying
    for new in team.lanes(net.hubs):
        cost = net.hub_cost[new] + chain.spokes[cluster, new]
        if cost - (mass * nodes.transfer[old, new] >> nodes.gain_bits) < staying and not chain.is_open[new]:
            cost += _fee(nodes, new, price, pickup, delivery)
            for other in range(others):
                hub = CLOSED if other == cluster else chain.site[NOW, other]
                cost += _transfer_change(nodes, hub, old, new, chain.haul[cluster, other], chain.haul[other, cluster])
            if cost < least:
                best, least = new, cost
    best = team.least(best if least == team.least(least) else NEVER)
    if team.leader() and best != NEVER:
        chain.is_open[old], chain.is_open[best] = False, True
        chain.site[NOW, cluster], chain.has_changed[cluster] = best, True
    team.sync()


@device
def _cost(nodes: Nodes, chain: Chain, price: int) -> tuple[int, int, int]:
    """The cost, the fees, and the overload that they are for."""
    net = nodes.net
    cost = fees = excess = 0
    for cluster in team.lanes(chain.totals[CLUSTERS]):
        hub, pickup, delivery = chain.site[NOW, cluster], chain.load[0, cluster], chain.load[1, cluster]
        if hub != CLOSED:
            cost += net.hub_cost[hub] + chain.spokes[cluster, hub]
            fees += _fee(nodes, hub, price, pickup, delivery) >> 8
            excess += overload(net, net.hub_capacity[hub] - pickup, net.hub_capacity[hub] - delivery)
            for other in range(chain.totals[CLUSTERS] if net.has_flows else 0):
                cost += (
                    0
                    if chain.site[NOW, other] == CLOSED
                    else chain.haul[cluster, other] * nodes.transfer[hub, chain.site[NOW, other]]
                )
    return team.total(cost), min(team.total(fees), 1 << 50) << 8, team.total(excess)

"""The first echelon in hub choice.

After a kick it is replanned under a light penalty, and so sheds a truck or a size wherever little stands in the way.
The nodes then make room, and what they cannot mend is bought back.
"""

from typing import Any

from .....backends import team
from .....backends.kernel import device
from .....backends.rng import below, mix
from ....kernels.copies import KEPT, NOW
from ....kernels.echelon.pricing import (
    STEEPEST,
    Price,
    best_size,
    cost_by_rates,
    excess_of,
    is_overloaded,
    is_short,
    price_at_site,
    price_of_moving,
)
from ....kernels.echelon.replanning import Effort, replan
from ....kernels.echelon.state import copy_decisions, is_hub, update_rates
from ....kernels.echelon.terms import DELIVERY_NEED, PICKUP_NEED
from .clusters import Nodes, echelon_of

_TRIES = 3  # for each cluster that has changed
_MOST_HALVINGS = 6  # of the penalty, after a kick


@device
def restore_echelon(nodes: Nodes, walker: Any) -> None:
    """To the KEPT copy, whose sites and nodes are back."""
    copy_decisions(echelon_of(nodes, walker), KEPT, NOW)
    update_rates(echelon_of(nodes, walker))
    _count_covered(nodes, walker)
    note_strain(nodes, walker)
    team.fill(walker.is_touched, False)


@device
def _count_covered(nodes: Nodes, walker: Any) -> None:
    walker.covered = 0
    for cluster in range(walker.cluster_count if walker.near.shape[1] else 0):
        if is_hub(echelon_of(nodes, walker), cluster):
            walker.covered += walker.near[cluster, walker.site[NOW, cluster]]


@device
def replan_echelon(nodes: Nodes, walker: Any, weight: int, is_kicked: bool, key: int) -> bool:
    """Around the clusters that this step has changed. Returns whether it alters any."""
    count, has_altered = 0, False
    _count_covered(nodes, walker)
    for cluster in range(walker.cluster_count):
        walker.is_touched[cluster] |= walker.has_changed[cluster]
        walker.is_altered[cluster] = False
        count += walker.is_touched[cluster]
    weight = 1 + (weight >> below(key, 0, _MOST_HALVINGS + 1)) if is_kicked else weight
    replan(echelon_of(nodes, walker), walker.is_touched, Effort(weight, _TRIES * count, -1, mix(key, 1)))
    for cluster in range(walker.cluster_count):
        walker.has_changed[cluster] |= walker.is_altered[cluster]
        has_altered |= walker.is_altered[cluster]
    return has_altered


@device
def note_strain(nodes: Nodes, walker: Any) -> None:
    """Before a pass. A cluster may be overloaded by another that shares its trunk or its source."""
    for cluster in range(walker.cluster_count):
        is_strained = is_overloaded(echelon_of(nodes, walker), cluster)
        is_wanting = is_short(echelon_of(nodes, walker), cluster)
        walker.has_changed[cluster] |= (
            is_strained != walker.is_strained[cluster] or is_wanting > walker.is_short[cluster]
        )
        walker.is_strained[cluster], walker.is_short[cluster] = is_strained, is_wanting
        walker.is_touched[cluster] |= walker.has_changed[cluster]


@device
def most_spared(nodes: Nodes, walker: Any, node: int, cluster: int, weight: int) -> int:
    """If a node leaves its cluster."""
    echelon = echelon_of(nodes, walker)
    relief = _most_mended(nodes, node, weight) * (1 + 2 * len(walker.source[NOW])) if walker.is_strained[cluster] else 0
    return cost_by_rates(echelon, node, cluster) + relief


@device
def least_added(nodes: Nodes, walker: Any, node: int, cluster: int, weight: int) -> int:
    """If it joins another."""
    relief = 2 * _most_mended(nodes, node, weight) if walker.is_short[cluster] else 0
    return cost_by_rates(echelon_of(nodes, walker), node, cluster) - relief


@device
def _most_mended(nodes: Nodes, node: int, weight: int) -> int:
    terms, mean = nodes.echelon.terms, nodes.echelon.terms.loads.mean[node]
    load = (max(mean[PICKUP_NEED], mean[DELIVERY_NEED]) >> terms.unit_bits) + terms.mean_need // 8
    return min(Price(0, STEEPEST * load * len(nodes.echelon.shares)).at(weight), 1 << 53)


@device
def echelon_change(nodes: Nodes, walker: Any, node: int, old: int, new: int, weight: int) -> int:
    return price_of_moving(echelon_of(nodes, walker), node, old, new).at(weight)


@device
def echelon_at(nodes: Nodes, walker: Any, cluster: int, hub: int, weight: int) -> tuple[int, int]:
    """What depends on a cluster's site, if that were this hub; and the best size there."""
    echelon = echelon_of(nodes, walker)
    size, price = best_size(echelon, cluster, hub, weight)
    if walker.near.shape[1]:
        covered = walker.covered + walker.near[cluster, hub] - walker.near[cluster, walker.site[NOW, cluster]]
        price += Price(0, excess_of(echelon.terms, echelon.terms.least_covered - covered))
    return (price + price_at_site(echelon, cluster, hub)).at(weight), size


@device
def note_relocation(nodes: Nodes, walker: Any, cluster: int, size: int) -> None:
    walker.size[NOW, cluster] = size
    update_rates(echelon_of(nodes, walker))
    _count_covered(nodes, walker)

"""The first echelon in hub choice.

After a kick it is replanned under a lighter penalty, and so sheds a truck or a size wherever little stands in the way.
The nodes then make room, and what they cannot mend is bought back.
"""

from .....backends import team
from .....backends.kernel import device
from .....backends.rng import below, mix
from ....kernels.copies import KEPT, NOW
from ....kernels.echelon.moving import price_of_moving, slope_at, strain_of
from ....kernels.echelon.pricing import Price, best_size, excess_of, price_at_site
from ....kernels.echelon.replanning import Effort, replan
from ....kernels.echelon.state import copy_decisions, is_hub, near_load, update_rates
from ....kernels.echelon.terms import ALL_LOAD_BITS, DELIVERY_NEED, DEMAND, HANDLED, PICKUP_NEED, RATED_BITS, Terms
from .clusters import Nodes, Walker, echelon_of

_NEAR_SITES = 10  # to which a cluster with trunks may move in one step
_STEEPEST = 1 << 12  # slope, so that no rate overflows
_TRIES = 2  # for each cluster that has changed
_MOST_HALVINGS = 2  # of the penalty, after a kick


@device
def restore_echelon(nodes: Nodes, walker: Walker) -> None:
    """To the KEPT copy, whose sites and nodes are back."""
    copy_decisions(echelon_of(nodes, walker), KEPT, NOW)
    update_rates(echelon_of(nodes, walker))
    _count_covered(nodes, walker)
    note_strains(nodes, walker, walker.weight)
    team.fill(walker.is_touched, False)


@device
def _count_covered(nodes: Nodes, walker: Walker) -> None:
    walker.covered = 0
    for cluster in range(walker.cluster_count if walker.near.shape[1] else 0):
        if is_hub(echelon_of(nodes, walker), cluster):
            walker.covered += walker.near[cluster, walker.site[NOW, cluster]]


@device
def replan_echelon(nodes: Nodes, walker: Walker, weight: int, is_kicked: bool, key: int) -> bool:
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
def note_strain(nodes: Nodes, walker: Walker, cluster: int, weight: int) -> None:
    """As rates, by which most moves are ruled out unpriced. A cluster may be overloaded by one on the same trunk."""
    echelon, terms, margin = echelon_of(nodes, walker), nodes.echelon.terms, walker.margins[cluster]
    if not is_hub(echelon, cluster):
        margin.of_demand = margin.of_need = margin.of_handled = margin.if_mended = margin.broken = 0
        return
    strain = strain_of(echelon, cluster)
    broken = 2 * strain.broken + (strain.of_need < 0)
    walker.has_changed[cluster] |= broken != margin.broken
    walker.is_touched[cluster] |= walker.has_changed[cluster]
    walker.of_coverage = _as_rate(terms, slope_at(terms, terms.least_covered - walker.covered), weight)
    margin.of_demand = walker.rate[cluster] + _as_rate(terms, strain.of_demand, weight)
    margin.of_need, margin.broken = _as_rate(terms, strain.of_need, weight), broken
    margin.of_handled = terms.handling[walker.site[NOW, cluster], walker.size[NOW, cluster]]
    margin.if_mended = Price(0, (strain.broken + min(walker.of_coverage, 1)) * (1 + terms.mean_need // 8)).at(weight)


@device
def _as_rate(terms: Terms, slope: int, weight: int) -> int:
    return (
        Price(0, max(-_STEEPEST, min(slope, _STEEPEST)) * (1 << ALL_LOAD_BITS - terms.unit_bits) >> 6).at(weight)
        >> RATED_BITS
    )


@device
def note_strains(nodes: Nodes, walker: Walker, weight: int) -> None:
    for cluster in range(walker.cluster_count):
        note_strain(nodes, walker, cluster, weight)


@device
def marginal_cost(nodes: Nodes, walker: Walker, node: int, cluster: int) -> int:
    """About the most that a node spares the echelon by leaving the cluster, and the least that it adds by joining."""
    loads, margin = nodes.echelon.terms.loads, walker.margins[cluster]
    mean = loads.mean[node]
    cost = mean[DEMAND] * margin.of_demand + mean[HANDLED] * margin.of_handled
    cost += (max(mean[PICKUP_NEED], mean[DELIVERY_NEED]) >> ALL_LOAD_BITS - RATED_BITS) * margin.of_need
    if walker.of_coverage:
        cost -= (near_load(echelon_of(nodes, walker), node, cluster) >> ALL_LOAD_BITS - RATED_BITS) * walker.of_coverage
    return cost


@device
def is_worth_a_look(nodes: Nodes, old: int, new: int) -> bool:
    """As a cluster's new site. Its trunks are slow to price, so with those only the nearest are."""
    terms = nodes.echelon.terms
    return not terms.has_trunks or terms.apart[old, new] <= _NEAR_SITES


@device
def echelon_change(nodes: Nodes, walker: Walker, node: int, old: int, new: int, weight: int) -> int:
    return price_of_moving(echelon_of(nodes, walker), node, old, new).at(weight)


@device
def echelon_at(nodes: Nodes, walker: Walker, cluster: int, hub: int, weight: int) -> tuple[int, int]:
    """What depends on a cluster's site, if that were this hub; and the best size there."""
    echelon = echelon_of(nodes, walker)
    size, price = best_size(echelon, cluster, hub, weight)
    if walker.near.shape[1]:
        covered = walker.covered + walker.near[cluster, hub] - walker.near[cluster, walker.site[NOW, cluster]]
        price += Price(0, excess_of(echelon.terms, echelon.terms.least_covered - covered))
    return (price + price_at_site(echelon, cluster, hub)).at(weight), size


@device
def note_relocation(nodes: Nodes, walker: Walker, cluster: int, size: int) -> None:
    walker.size[NOW, cluster] = size
    update_rates(echelon_of(nodes, walker))
    _count_covered(nodes, walker)

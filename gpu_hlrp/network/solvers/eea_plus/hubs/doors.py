"""A promise from door to door in hub choice, which prices it for each flow between nodes."""

from .....backends.kernel import device
from ....kernels.copies import NOW
from ....kernels.doors import late_one_way, late_sent, tally_ways
from ....kernels.lanes import CLOSED
from ....kernels.tables import IN
from .clusters import Nodes, Walker, night_of


@device
def late_from(nodes: Nodes, walker: Walker, cluster: int, hub: int, ceiling: int) -> int:
    """What a cluster's flows would pay if it had this hub. The sum is given up once it reaches the ceiling."""
    night, home, cost = night_of(nodes, walker), walker.site[NOW, cluster], 0
    walker.site[NOW, cluster] = hub
    for node in range(len(nodes.spoke)):
        if walker.cluster_of[NOW, node] == cluster and cost < ceiling:
            cost += late_sent(night, node, cluster) + late_one_way(night, node, cluster, IN, cluster)
    walker.site[NOW, cluster] = home
    return cost


@device
def tally_cluster(nodes: Nodes, walker: Walker, cluster: int, ways: int) -> None:
    """Fills in `walker.late` for what the cluster sends, and with two `ways` also for what it receives."""
    for other in range(walker.cluster_count):
        walker.is_wanted[other] = other != cluster and walker.site[NOW, other] != CLOSED
    for way in range(ways):
        tally_ways(night_of(nodes, walker), cluster, way, walker.is_wanted, walker.late[way], walker.late[2])

"""A quick first choice of hubs."""

import numpy as np

from ...kernels.tables import COST_LIMIT, Network

_MOST_WORK = 50_000_000  # customers are sampled beyond this many customers × hubs × rounds


def greedy_hubs(net: Network) -> list[int]:
    """Adds the hub that saves most, while one does or more are needed. A customer pays its share of a round trip."""
    stride = 1 + net.customers * net.hubs**2 // _MOST_WORK
    some = slice(0, net.customers, stride)
    round_trip = net.distance[some, net.customers :].astype(np.int64) + net.arrival[some, net.customers :]
    share = (net.rate[:, None] * (net.load[:, some] / net.vehicle_capacity)).astype(np.int64).sum(axis=0)
    cost = round_trip * share[:, None] + net.service[some]
    cost = stride * np.where(net.allowed[some], cost, np.minimum(4 * cost.max(), COST_LIMIT // net.customers))
    capacity = np.minimum(net.hub_capacity, net.capacity_needed)
    capacity_price = net.hub_cost.sum() / max(1, capacity.sum())

    is_open = net.required.copy()
    nearest = np.where(net.required, cost, cost.max()).min(axis=1)
    while is_open.sum() < (net.open_count or net.hubs):
        shortage = max(0, net.capacity_needed - capacity[is_open].sum())
        saving = np.maximum(nearest[:, None] - cost, 0).sum(axis=0) - net.hub_cost
        saving += (np.minimum(capacity, shortage) * capacity_price).astype(np.int64)
        hub = np.flatnonzero(~is_open)[saving[~is_open].argmax()]
        if saving[hub] <= 0 and is_open.any() and not shortage and not net.open_count:
            break
        is_open[hub] = True
        nearest = np.minimum(nearest, cost[:, hub])
    return list(np.flatnonzero(is_open).tolist())

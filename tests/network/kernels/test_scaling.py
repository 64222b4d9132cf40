import numpy as np
import pytest
from networks import network

from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.kernels.tables import COST_LIMIT, is_dense


def magnified(seed):
    """A network whose every kind of number has its own wild order of magnitude."""
    document, random = network(seed, distances="matrix"), np.random.default_rng(seed)
    size = dict(zip("dfvrtlh", (10.0 ** random.integers(-12, 18, 7)).tolist(), strict=True))
    matrix = np.array(document["distances"]) * size["d"]
    matrix[random.random(matrix.shape) < 0.2] *= 10.0 ** random.integers(0, 20)
    document["distances"] = matrix.tolist()
    document["transfer_cost"] *= size["t"]
    document["vehicle"] = {
        "capacity": document["vehicle"]["capacity"] * size["l"],
        "fixed_cost": size["v"],
        "pickup_cost": size["r"],
    }
    document["flows"] = [[a, b, amount * size["l"] / 3] for a, b, amount in document["flows"]]
    for hub in document["hubs"]:
        hub |= {"fixed_cost": size["f"], "handling_cost": size["h"], "capacity": hub["capacity"] * size["l"]}
    for customer in document["customers"]:
        customer |= {"demand": customer["demand"] * size["l"]} if "demand" in customer else {}
    return document


@pytest.mark.parametrize("seed", range(100))
def test_the_dearest_plan_fits_the_limit(load, seed):
    net = scale(load(magnified(seed))).network
    flow = int(net.dense_flow[0].sum(dtype=np.int64)) + int(net.flow_amount[0].sum(dtype=np.int64))
    routes = 2 * net.customers * (net.vehicle_cost + 2 * int(net.rate.max()) * int(net.distance.max()))
    service = sum(net.service.max(axis=1).tolist())
    assert 0 < sum(net.hub_cost.tolist()) + service + flow * int(net.transfer.max()) + routes <= COST_LIMIT
    assert (
        min(table.min() for table in (net.distance, net.rate, net.service, net.transfer, net.hub_cost, net.load)) >= 0
    )
    assert net.load.max() <= net.vehicle_capacity < 2**31


@pytest.mark.parametrize("seed", range(40))
def test_rounding_never_makes_room(load, seed):
    instance = load(magnified(seed))
    net, _, per_load, *_ = scale(instance)
    assert (net.load >= instance.load * per_load * (1 - 1e-11)).all()
    unlimited = net.vehicle_capacity >= net.load.sum(axis=1).max()
    assert unlimited or net.vehicle_capacity <= instance.vehicle.capacity * per_load * (1 + 1e-11)


def test_sparse_flows_stay_sparse(load):
    assert not is_dense(scale(load(network(1, customers=100, flows="sparse"))).network)
    assert is_dense(scale(load(network(1, customers=100, flows="dense"))).network)

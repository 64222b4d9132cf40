import pytest
from networks import network, small
from twins import Twin

import gpu_hlrp
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.plan import Design, Trip

DESIGN = Design([0], [Trip(0, 0, [0]), Trip(0, 1, [1])])  # picks up 2.5 and delivers 7.5


@pytest.mark.parametrize(("rule", "used"), [("pickup", 2.5), ("separate", 7.5), ("combined", 10)])
@pytest.mark.parametrize("capacity", [2, 2.5, 7.5, 10])
def test_each_rule_limits_its_own_load(load, rule, used, capacity):
    document = small() | {"hub_capacity_rule": rule}
    document["hubs"] = [document["hubs"][0] | {"capacity": capacity}]
    instance = load(document)
    plan = PROBLEM.price(instance, DESIGN)
    assert plan.feasible == (used <= capacity) == (not any(PROBLEM.obstacles(instance)))
    assert PROBLEM.tables(instance, plan)["hubs"][1][0][-2:] == pytest.approx(
        [used / capacity, max(0, used - capacity)]
    )


def test_tables_take_the_rule():
    customers = {"x": [1], "y": [1], "demand": [1]}
    assert gpu_hlrp.build([[0, 0]], customers, vehicle_capacity=1, hub_capacity_rule="Pickup").capacity_rule == "pickup"


@pytest.mark.parametrize("paper", ["yang", "sun"])
def test_the_milp_finds_the_optimum(load, paper):
    document = network(4, customers=4, hubs=3, flows="dense") | {"hub_capacity_rule": "pickup"}
    for customer in document["customers"]:
        customer["demand"] = 30  # more than any hub could take under the other rules
    document["vehicle"]["capacity"] = 100
    for hub in document["hubs"]:
        hub["capacity"] = 0.7 * sum(amount for *_, amount in document["flows"])
    plan = gpu_hlrp.solve(load(document), "milp", "numpy", formulation=paper, warm_up=1)
    twin = Twin(document)
    assert len(plan.open_hubs) > 1 and twin.price(plan) == pytest.approx(twin.optimum())

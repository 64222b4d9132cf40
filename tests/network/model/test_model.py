import numpy as np
import pytest
from networks import small

from gpu_hlrp import InfeasibleError, solve
from gpu_hlrp.network.model.feasibility.obstacles import obstacles
from gpu_hlrp.network.model.instance import Flows
from gpu_hlrp.network.model.plan import Cost, Design, Trip
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.recipes import preset

PICK_UP_A, DELIVER_B = Trip(0, 0, [0]), Trip(1, 1, [1])


def changed(hubs=({}, {}), **keys):
    document = small() | keys
    document["hubs"] = [hub | change for hub, change in zip(document["hubs"], hubs, strict=True)]
    return document


def test_every_cost_part_by_hand(load):
    document = changed([{"handling_cost": 2}, {"handling_cost": 4}], allocation_costs=[[3, 30], [40, 4]])
    plan = price(load(document), Design([0, 1], [PICK_UP_A, DELIVER_B]))
    handling = 2.5 * 2 + 2.5 * 4 + 5 * 4
    assert plan.feasible and plan.cost == Cost(
        98.5, 30, 12.5, handling, allocation=7, pickup=10, delivery=2, vehicles=2
    )


@pytest.mark.parametrize(
    ("document", "design", "violation"),
    [
        (changed(open_hubs=1), None, "2 hubs are open, but exactly 1 must be"),
        (changed(), Design([0], [PICK_UP_A, DELIVER_B]), "hub H2 has routes but is closed"),
        (changed([{}, {"required": True}]), Design([0], [PICK_UP_A, Trip(0, 1, [1])]), "hub H2 is required but closed"),
        (changed([{}, {"capacity": 7}]), None, "hub H2 handles 7.5, over its capacity of 7"),
        (
            changed(vehicle={"capacity": 7}),
            None,
            "route 2 (delivery from hub H2) carries 7.5, over the vehicle's capacity of 7",
        ),
        (changed(), Design([0, 1], [DELIVER_B]), "customer A has 0 pickup stops and needs one"),
        (changed(allocation_costs=[[None, 0], [0, 0]]), None, "customer A may not be served from hub H1"),
        (
            changed(flows=[["B", "B", 1]], customers=[{"id": "B", "x": 0, "y": 0}]),
            Design([0, 1], [Trip(0, 0, [0]), Trip(1, 1, [0])]),
            "customer B is served from both hub H1 and hub H2",
        ),
    ],
)
def test_each_broken_rule_is_listed(load, document, design, violation):
    plan = price(load(document), design or Design([0, 1], [PICK_UP_A, DELIVER_B]))
    assert not plan.feasible and plan.violations == [violation]


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (changed(open_hubs=3), "3 hubs must be open, but there are only 2 candidates"),
        (changed([{"required": True}] * 2, open_hubs=1), "2 are required: H1, H2"),
        (changed(vehicle={"capacity": 7}), "customer B receives 7.5, but a vehicle carries at most 7"),
        (changed(allocation_costs=[[None, None], [0, 0]]), "customer A is forbidden at every hub"),
        (
            changed([{"required": True}, {}], open_hubs=1, allocation_costs=[[None, 0], [0, 0]]),
            "customer A is forbidden",
        ),
        (changed([{"capacity": 7}] * 2), "customer B needs a hub capacity of 7.5, but the largest hub .* has 7"),
        (changed([{"capacity": 8}, {"capacity": 9}], open_hubs=1), r"the best hub \(H2\) can take 9, which is 1 short"),
    ],
)
def test_impossible_instances_are_explained(load, document, reason):
    with pytest.raises(InfeasibleError, match=reason):
        solve(load(document))


@pytest.mark.parametrize("number", range(1, 21))
def test_suns_presets_follow_his_table(number):
    recipe = preset(f"sun{number:02}")
    instance = recipe.generate()
    assert (instance.customer_count, instance.hub_count) == (
        100 if number <= 10 else 200,
        10 if (number - 1) % 10 < 5 else 20,
    )
    assert (recipe.clusters, recipe.clustered_share) == [(0, 0), (3, 0.5), (3, 1), (5, 0.5), (5, 1)][(number - 1) % 5]
    assert 9.99 < instance.load[0].min() < instance.load[0].max() < 20.01
    np.testing.assert_equal(recipe.generate().flows, instance.flows)
    assert not list(obstacles(instance))


@pytest.mark.parametrize("number", range(1, 21))
def test_the_presets_of_aco_ga_follow_its_recipe(number):
    recipe, suns = preset(f"aco{number:02}"), preset(f"sun{number:02}")
    instance = recipe.generate()
    assert (recipe.customers, recipe.candidates, recipe.clusters) == (suns.customers, suns.candidates, suns.clusters)
    assert recipe.clustered_share == [0, 0.5, 0.75, 0.5, 0.75][(number - 1) % 5]
    assert 0 <= instance.load[0].min() < 2 and 18 < instance.load[0].max() < 20.01
    assert (instance.vehicle.pickup_cost, instance.transfer_cost, instance.vehicle.delivery_cost) == (3, 0.75, 2)
    assert not list(obstacles(instance))


@pytest.mark.parametrize("count", [2, 5, 300])
def test_flows_of_one_pair_add_up(count):
    random = np.random.default_rng(count)
    origins, destinations, amounts = *random.choice([0, 7, 19_999], (2, count)), random.random(count)
    totals = {}
    for origin, destination, amount in zip(origins, destinations, amounts, strict=True):
        totals[origin, destination] = totals.get((origin, destination), 0) + amount
    found = zip(*Flows.summed(origins, destinations, amounts)[:3], strict=True)
    assert list(found) == sorted((*pair, total) for pair, total in totals.items())


def test_yangs_presets_have_his_shape():
    few, many = preset("yang25").generate(), preset("yang27").generate()
    assert (few.hub_count, many.hub_count, many.visited.sum(axis=1).tolist()) == (3, 10, [50, 50])
    assert many.served.all() and many.flows.amount.min() >= 0.15 and many.flows.amount.max() <= 1
    assert 1 / 3 < many.hubs.capacity[0] / many.flows.amount.sum() < 0.4 and np.array_equal(few.load, many.load)

"""A further type of vehicle, a further candidate or a looser limit never makes the plan dearer."""

import copy

import numpy as np
import pytest
from networks import network
from ruled_networks import hauled

import gpu_hlrp
from gpu_hlrp import solve
from gpu_hlrp.network.kernels.rules.estimates import economical_type
from gpu_hlrp.network.solvers.eea_plus.presolve.dear_choices import with_dear_choices_cheapened

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")


def with_a_type(document, **keys):
    own = document.pop("vehicle") | {"id": "own"}
    document["vehicles"] = [own, own | {"id": "other"} | {key: own.get(key, 1) * by for key, by in keys.items()}]


def with_a_candidate(document, **keys):
    document["hubs"].append(document["hubs"][0] | {"id": "other", "required": False} | keys)


def with_loose_hubs(document, capacity):
    document["hubs"] = [hub | {"capacity": hub["capacity"] * capacity} for hub in document["hubs"]]


# Each is given a factor from a hundred to 10**13.
CHOICES = {
    "a dear hire": lambda document, vast: with_a_type(document, fixed_cost=vast, capacity=1.1),
    "a dear rate": lambda document, vast: with_a_type(document, pickup_cost=vast, delivery_cost=vast),
    "a large truck": lambda document, vast: with_a_type(document, capacity=vast, fixed_cost=300),
    "a ship": lambda document, vast: with_a_type(document, capacity=vast, fixed_cost=vast),
    "a toy": lambda document, vast: with_a_type(document, capacity=1 / vast, fixed_cost=1 / vast),
    "a dear rent": lambda document, vast: with_a_candidate(document, fixed_cost=50 * vast),
    "dear handling": lambda document, vast: with_a_candidate(document, handling_cost=vast),
    "a far candidate": lambda document, vast: with_a_candidate(document, x=min(vast, 1e9), y=0),
    "a tiny candidate": lambda document, vast: with_a_candidate(document, capacity=1 / vast),
    "roomy hubs": with_loose_hubs,
    "a long range": lambda document, vast: document["vehicle"].update(max_distance=50 * vast),
    "a wide reach": lambda document, vast: document.update(max_hub_distance=vast),
}


def plain(seed, customers):
    flows = ["none", "sparse"][seed % 2]
    return network(seed, customers, 6, flows=flows, distances="plane", forbidden=False, fixed_count=False, slack=4)


def with_periods(seed, customers):
    return hauled(seed, keys=("periods",), document=plain(seed, customers))


def dearer_by(load, document, choice, vast, **settings):
    """The better of two runs with the choice, against the worse of two without. One run may be lucky."""
    CHOICES[choice](wider := copy.deepcopy(document), vast)
    before, after = (
        [solve(instance, hardware="cpu", islands=1, threads=1, seed=seed, **settings) for seed in (1, 2)]
        for instance in (load(document), load(wider))
    )
    assert all(plan.feasible for plan in before + after)
    return min(plan.cost.total for plan in after) / max(plan.cost.total for plan in before) - 1


@pytest.mark.slow
@pytest.mark.parametrize(("generate", "seed"), [(plain, 1), (plain, 2), (with_periods, 3), (with_periods, 4)])
def test_more_choice_never_hurts(load, generate, seed):
    random = np.random.default_rng(seed)
    for choice in CHOICES:
        vast = 10 ** random.uniform(2, 13)
        assert dearer_by(load, generate(seed, 20), choice, vast, iterations=600) < 0.005, (choice, vast)


@pytest.mark.slow
def test_a_ship_does_not_hurt_a_large_network(load):
    assert dearer_by(load, plain(2, 1000), "a ship", 1e4, iterations=2000, proposals=64) < 0.01


def town(*types, count=60, hubs={}, customers={}):  # noqa: B006
    """With a van, and further types."""
    x, y = np.random.default_rng(1).uniform(0, 100, (2, count))
    hubs = {"x": [20, 80, 50], "y": [30, 30, 80], "fixed_cost": [100] * 3} | hubs
    van = {"capacity": 10, "fixed_cost": 10}
    vehicles = [van | {"id": f"V{number}"} | keys for number, keys in enumerate(types)]
    return gpu_hlrp.build(hubs, {"x": x, "y": y, "demand": [1] * count} | customers, vehicles=vehicles)


def test_a_type_is_priced_only_as_full_as_it_can_get():
    truck = {"capacity": 1000, "fixed_cost": 500}
    assert economical_type(town({}, truck)) == 0
    assert economical_type(town({}, truck, count=1000)) == 1
    assert economical_type(town({}, truck | {"max_distance": 150}, count=1000)) == 0
    assert economical_type(town({}, truck | {"delivery_cost": 20}, count=1000)) == 0


def test_dear_choices_keep_their_order_and_stay_the_last_resort():
    given = town({}, {"fixed_cost": 1e12}, {"fixed_cost": 3e12}, hubs={"fixed_cost": [100, 200, 1e13]})
    cheapened = with_dear_choices_cheapened(given)
    van, hire, dearer = (one.fixed_cost for one in cheapened.vehicles)
    assert van == 10 and cheapened.hubs.fixed_cost[:2].tolist() == [100, 200]
    assert 10 * (10 + 2 * 100) < hire < 1e5
    assert dearer == pytest.approx(3 * hire) and dearer < cheapened.hubs.fixed_cost[2] < 1e6


def test_prices_that_a_plan_must_pay_or_could_pay_are_left_alone():
    for instance in (
        town({}, {"fixed_cost": 1e9, "capacity": 20}, customers={"demand": [15] + [1] * 59}),
        town({}, hubs={"fixed_cost": [1e9, 2e9, 3e9]}),
        town({}, hubs={"fixed_cost": [100, 1e9, 1e9], "capacity": [30] * 3}),
        town({}, hubs={"fixed_cost": [100, 100, 1e9], "required": [False, False, True]}),
        town({}, hubs={"fixed_cost": [100, 100, 1e9]}, customers={"unserved_cost": [1e8] * 60}),
    ):
        assert with_dear_choices_cheapened(instance) is instance


@pytest.mark.slow
def test_a_dear_hire_fills_only_the_gap_in_a_fleet():
    instance = town({"per_hub": 1}, {"fixed_cost": 1e12}, count=35)
    plan = solve(instance, hardware="cpu", iterations=300, islands=1)
    assert plan.feasible and [route.vehicle for route in plan.routes].count("V1") == 1
    assert plan.cost.vehicles == 1e12 + 30

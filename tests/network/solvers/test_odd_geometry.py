"""Many orders at one address, and candidates that are absurdly far away."""

import numpy as np
import pytest

import gpu_hlrp
from gpu_hlrp import solve
from gpu_hlrp.network.solvers.eea_plus.presolve.far_hubs import with_far_hubs_drawn_in


@pytest.mark.parametrize("count", [601, 2001])
@pytest.mark.parametrize("addresses", [1, 5])
def test_orders_at_one_address_fill_their_vehicles(count, addresses):
    customers = {"x": 5 + np.arange(count) % addresses, "y": [5] * count, "demand": [1] * count}
    plan = solve(gpu_hlrp.build([[1, 1]], customers, vehicle_capacity=10), hardware="cpu", iterations=1, islands=1)
    assert len(plan.routes) <= count // 10 + addresses


def test_orders_at_one_address_are_shared_among_small_hubs():
    hubs = {"x": [0, 1, 2, 3], "y": [0] * 4, "capacity": [700] * 4, "fixed_cost": [100] * 4}
    instance = gpu_hlrp.build(hubs, {"x": [5] * 2000, "y": [5] * 2000, "demand": [1] * 2000}, vehicle_capacity=10)
    plan = solve(instance, hardware="cpu", iterations=1, islands=1)
    assert plan.feasible and len(plan.open_hubs) == 3


def town(far, count=1600, own={}, **settings):  # noqa: B006
    """The last candidate is so far to the east."""
    x, y = np.random.default_rng(1).uniform(0, 100, (2, count))
    hubs = {"x": [20, 80, 50, far], "y": [30, 30, 80, 50], "fixed_cost": [100] * 4} | own
    return gpu_hlrp.build(hubs, {"x": x, "y": y, "demand": [1] * count}, vehicle_capacity=20, **settings)


def way_to_the_last_hub(instance):
    return float(instance.geometry.distance(np.array(3), np.array(4)))


@pytest.mark.parametrize("far", [1e5, 1e9])
def test_a_far_candidate_makes_the_plan_no_dearer(far):
    """Over three seeds, since two runs can differ by 1% by chance."""
    settings = {"hardware": "cpu", "iterations": 500, "islands": 1}
    near, plans = ([solve(town(one), seed=seed, **settings) for seed in (1, 2, 3)] for one in (300, far))
    assert all(plan.feasible for plan in plans)
    assert sum(plan.cost.total for plan in plans) < 1.01 * sum(plan.cost.total for plan in near)


def test_a_far_candidate_stays_a_last_resort():
    assert 1000 < way_to_the_last_hub(with_far_hubs_drawn_in(town(1e8, 30))) < 5000
    for costly in town(1e8, 30, {"fixed_cost": [1e6, 1e6, 1e6, 0]}), town(1e8, 30, max_distance=1e6):
        assert 1e6 < way_to_the_last_hub(with_far_hubs_drawn_in(costly)) < 3e6


def test_a_far_candidate_that_is_required_or_pays_is_left_where_it_is():
    for own in {"required": [False, False, False, True]}, {"fixed_cost": [1e7, 1e7, 1e7, 0]}:
        instance = town(1e5, 30, own)
        assert with_far_hubs_drawn_in(instance) is instance


def test_a_far_candidate_that_is_needed_is_priced_where_it_is():
    plan = solve(town(1e6, 30, {"capacity": [5, 5, 5, 99]}), hardware="cpu", iterations=200, islands=1)
    assert plan.feasible and plan.cost.total == pytest.approx(2e6, rel=1e-3)


def test_one_long_entry_of_a_matrix_does_not_make_a_hub_far():
    matrix = np.full((34, 34), 10.0) - 10 * np.eye(34)
    matrix[3, 4] = matrix[4, 3] = 1e6
    instance = town(0, 30, distances=matrix)
    assert with_far_hubs_drawn_in(instance) is instance
    matrix[3, :3] = matrix[:3, 3] = matrix[3, 4:] = matrix[4:, 3] = 1e6
    assert 100 < way_to_the_last_hub(with_far_hubs_drawn_in(town(0, 30, distances=matrix))) < 1000

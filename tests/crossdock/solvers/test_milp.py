import numpy as np
import pytest
from docks import dock, twin_price

from gpu_hlrp import solve
from gpu_hlrp.crossdock.solvers.milp.loop import sweep_order


@pytest.mark.parametrize("seed", range(10))
def test_the_milp_proves_what_eea_plus_finds(load, seed):
    instance = load(document := dock(seed, 3, 4, 2))
    exact, found = (
        solve(instance, "milp", "cpu", warm_up=1),
        solve(instance, hardware="cpu", iterations=1000, islands=1),
    )
    assert exact.run.optimal and exact.run.stopped_by == "proof"
    assert twin_price(document, exact) == pytest.approx(exact.run.lower_bound, rel=1e-5)
    assert found.cost.total == pytest.approx(exact.cost.total, rel=1e-5)


def test_sweep_milp_drives_only_counter_clockwise(load):
    instance = load(document := dock(0, 4, 5, 2))
    plan, turn = solve(instance, "sweep_milp", "cpu"), dict(zip(instance.site_ids, sweep_order(instance), strict=True))
    assert all(route.stops == sorted(route.stops, key=turn.get) for route in plan.routes)
    assert twin_price(document, plan) > solve(instance, hardware="cpu", iterations=1000).cost.total
    assert plan.run.lower_bound is None


def test_a_sweep_begins_after_the_widest_gap(load):
    document = dock(0, 1, 4)
    for customer, degrees in zip(document["customers"], (200, 80, 260, 150), strict=True):
        customer |= {"x": 20 + np.cos(np.radians(degrees)), "y": 20 + np.sin(np.radians(degrees))}
    assert sweep_order(load(document))[2:].tolist() == [2, 0, 3, 1]

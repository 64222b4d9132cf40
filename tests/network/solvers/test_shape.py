"""The defaults of a card, on a CPU that stands in for one."""

import pytest
from networks import network
from twins import Twin

import gpu_hlrp
from gpu_hlrp.backends.cpu import CpuBackend
from gpu_hlrp.network.solvers.eea_plus.annealing import rounds, shape
from gpu_hlrp.network.solvers.eea_plus.annealing.claims import EXCHANGES


@pytest.fixture
def shapes(monkeypatch):
    """Those of the runs in rounds."""
    found = []
    monkeypatch.setattr(CpuBackend, "resident_teams", 480)
    monkeypatch.setattr(rounds, "shape_of", lambda *given: found.append(shape.shape_of(*given)) or found[-1])
    return found


@pytest.mark.parametrize(
    ("customers", "hubs", "settings", "expected"),
    [
        (100, 5, {}, []),
        (160, 5, {}, [(80, 6, 3, 4)]),
        (120, 1, {}, [(240, 2, 3, 4)]),
        (300, 1, {}, [(480, 1, 3, 4)]),
        (160, 5, {"islands": 2}, []),
        (160, 5, {"islands": 2, "proposals": 10}, [(10, 2, 1, 2)]),
    ],
)
def test_a_card_fills_one_wave_unless_the_islands_are_given(load, shapes, customers, hubs, settings, expected):
    document = network(3, customers=customers, hubs=hubs, flows="none", forbidden=False, slack=99)
    plan = gpu_hlrp.solve(load(document), hardware="cpu", iterations=30, **settings)
    assert shapes == expected
    assert plan.feasible and plan.cost.total == pytest.approx(Twin(document).price(plan))


def test_wide_rounds_give_one_plan_on_all_hardware(load, hardware, monkeypatch):
    monkeypatch.setattr(shape, "_WIDE", 7)
    instance, settings = load(network(7, customers=30, hubs=5)), {"iterations": 10, "islands": 2, "proposals": 4}
    plan, same = (gpu_hlrp.solve(instance, hardware=one, **settings) for one in (hardware, "cpu"))
    assert (plan.routes, plan.run.evaluations) == (same.routes, 2 * 4 * (4 + 6 * EXCHANGES))

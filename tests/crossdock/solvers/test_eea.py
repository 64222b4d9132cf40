import pytest
from docks import dock

from gpu_hlrp import solve
from gpu_hlrp.recipes import preset

BUDGETS = {"eea": 100, "eea_plus": 1000}


def test_defaults_are_those_of_lee_et_al():
    default, stated, other = (
        solve(preset("lee11").generate(), "eea", "cpu", iterations=30, islands=1, **settings)
        for settings in ({}, {"crossover_rate": 0.7, "mutation_rate": 0.01}, {"crossover_rate": 0.8})
    )
    assert default.routes == stated.routes != other.routes


@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_best_plan_of_a_tiny_dock(load, seed):
    instance = load(dock(seed, 4, 5, 2))
    ours, best = (solve(instance, solver, "cpu", iterations=count, islands=1) for solver, count in BUDGETS.items())
    assert ours.cost.total <= 1.01 * best.cost.total

import pytest
from networks import EXAMPLE, network

import gpu_hlrp


@pytest.mark.slow
def test_defaults_are_suns():
    default, stated, other = (
        gpu_hlrp.solve(gpu_hlrp.read(EXAMPLE), "eea", "cpu", iterations=30, islands=1, **settings).routes
        for settings in ({}, {"side": 10, "crossover_rate": 0.8, "mutation_rate": 0.05}, {"mutation_rate": 0.01})
    )
    assert default == stated != other


@pytest.mark.parametrize(("schedule", "tiles"), [("one", 1), ("tiles", 9)])
def test_a_generation_evolves_one_neighbourhood_or_all_disjoint_ones(schedule, tiles):
    plan = gpu_hlrp.solve(gpu_hlrp.read(EXAMPLE), "eea", "cpu", iterations=10, islands=2, schedule=schedule)
    combinations, endosymbionts, offspring, elites = 81, 9, 27, 3
    for_two_opt = plan.run.evaluations / (10 * 2 * tiles) - (combinations + endosymbionts + offspring)
    assert plan.feasible and elites <= for_two_opt <= elites * (2 + len(plan.routes))


def test_constant_mutation_on_a_small_torus_is_the_same_everywhere(load, hardware):
    settings = {"iterations": 12, "islands": 2, "side": 4, "mutation_rate": 1, "crossover_rate": 0.5}
    ours, theirs = (
        gpu_hlrp.solve(load(network(4, 20, slack=1.2)), "eea", where, **settings) for where in (hardware, "cpu")
    )
    assert ours.routes == theirs.routes


def test_the_symbiotic_baselines_price_no_endosymbiont_and_differ_in_their_partners():
    sna, spa = (gpu_hlrp.solve(gpu_hlrp.read(EXAMPLE), solver, "cpu", iterations=20) for solver in ("sna", "spa"))
    assert all(81 + 18 < plan.run.evaluations / (20 * 9) < 81 + 9 + 27 for plan in (sna, spa))
    assert sna.routes != spa.routes

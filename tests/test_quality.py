"""Every heuristic's mean cost over some seeds stays within a limit.

A limit lies about four standard errors above the mean of 40 seeds. So another random stream passes, and a search that
gets 1 to 3% worse fails. Lower a limit when its search improves.
"""

from statistics import mean

import pytest
from docks import DOCK_HEURISTICS
from networks import HEURISTICS, network

import gpu_hlrp
from gpu_hlrp.recipes import preset

DEMANDS = network(4, 150, 10, flows="none", distances="plane", forbidden=False, fixed_count=False)
# Solver, instance, iterations, seeds and limit. The comments give the mean of 40 seeds, and one seed's deviation.
NETWORKS = [
    ("eea_plus", "sun07", 1500, 8, 1188),  # 1180, 0.4%
    ("eea_plus", "yang14", 500, 8, 11980),  # 11919, 0.3%
    ("eea_plus", "demands", 1500, 10, 1876),  # 1859, 0.6%
    ("eea", "yang08", 100, 8, 8560),  # 8532, 0.2%
    ("sna", "yang08", 100, 8, 8575),  # 8535, 0.3%
    ("spa", "yang08", 100, 8, 8605),  # 8541, 0.5%
    ("aco_ga", "yang14", 200, 16, 12915),  # 12669, 1.9%
    ("maco", "yang14", 15, 16, 12370),  # 12185, 1.4%
    ("memetic", "yang14", 40, 12, 12245),  # 12112, 0.9%
    ("hybrid_ga", "yang14", 10, 8, 12150),  # 12057, 0.5%
]
DOCKS = [
    ("eea_plus", "lee13", 2000, 16, 2569),  # 2541, 1.1%
    ("eea", "lee05", 60, 12, 1545),  # 1537, 0.0%
    ("sna", "lee05", 60, 12, 1609),  # 1591, 1.0%
    ("spa", "lee05", 60, 12, 1619),  # 1595, 1.3%
]


@pytest.mark.parametrize(("solver", "name", "iterations", "seeds", "limit"), NETWORKS + DOCKS)
def test_the_mean_cost_is_within_its_limit(solver, name, iterations, seeds, limit, load):
    instance = load(DEMANDS) if name == "demands" else preset(name).generate()
    plans = [
        gpu_hlrp.solve(instance, solver, "cpu", seed=seed, iterations=iterations, islands=1, threads=1)
        for seed in range(1, seeds + 1)
    ]
    assert all(plan.feasible for plan in plans)
    assert mean(plan.cost.total for plan in plans) <= limit


def test_every_heuristic_has_a_limit():
    assert {case[0] for case in NETWORKS} == set(HEURISTICS)
    assert {case[0] for case in DOCKS} == set(DOCK_HEURISTICS)

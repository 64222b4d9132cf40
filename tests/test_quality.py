"""Every heuristic's mean cost over some seeds stays within a limit.

A limit lies about four standard errors above the mean of 40 seeds. So another random stream passes, and a search that
gets 1 to 3% worse fails. Lower a limit when its search improves.
"""

from statistics import mean

import pytest
from docks import DOCK_HEURISTICS
from msgspec.structs import replace
from networks import HEURISTICS, network
from ruled_networks import JOINT_MIXES, hauled, ruled

import gpu_hlrp
from gpu_hlrp.recipes import preset

pytestmark = pytest.mark.slow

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


def mean_cost(instance, solver, seeds, **settings):
    plans = [
        gpu_hlrp.solve(instance, solver, "cpu", seed=1 + n, islands=1, threads=1, **settings) for n in range(seeds)
    ]
    assert all(plan.feasible for plan in plans)
    return mean(plan.cost.total for plan in plans)


@pytest.mark.parametrize(("solver", "name", "iterations", "seeds", "limit"), NETWORKS + DOCKS)
def test_the_mean_cost_is_within_its_limit(solver, name, iterations, seeds, limit, load):
    instance = load(DEMANDS) if name == "demands" else preset(name).generate()
    assert mean_cost(instance, solver, seeds, iterations=iterations) <= limit


# `eea_plus` in rounds, under rules, and with trucks and periods: instance, proposals, iterations, seeds and limit.
SHIFTS = preset("shifts5000")
DEFAULT = [
    (preset("depots1000"), 64, 600, 6, 12220),  # 12085, 0.7%
    (preset("postal500"), 64, 300, 4, 9040),  # 8862, 1.0%
    (replace(SHIFTS, customers=150, candidates=8), None, 600, 4, 5715),  # 5595, 1.1%
    (replace(SHIFTS, customers=400, candidates=8), 64, 300, 4, 13520),  # 13356, 0.6%
    (ruled(10, 80, 5), None, 600, 6, 285),  # 276, 2.0%
    (ruled(10, 80, 5), 16, 1000, 6, 277),  # 272, 1.2%
    (hauled(2, 60, 8, JOINT_MIXES[0]), None, 1200, 6, 2178),  # 2134, 1.2%
    (hauled(2, 60, 8, JOINT_MIXES[1]), None, 1200, 4, 2580),  # 2559, 0.4%
    (hauled(2, 60, 8, JOINT_MIXES[2]), None, 1200, 6, 3604),  # 3551, 0.9%
]


@pytest.mark.parametrize(("source", "proposals", "iterations", "seeds", "limit"), DEFAULT)
def test_the_default_solver_is_within_its_limits_on_every_kind_of_network(
    source, proposals, iterations, seeds, limit, load
):
    instance = load(source) if isinstance(source, dict) else source.generate()
    assert mean_cost(instance, "eea_plus", seeds, iterations=iterations, proposals=proposals) <= limit


def test_every_heuristic_has_a_limit():
    assert {case[0] for case in NETWORKS} == set(HEURISTICS)
    assert {case[0] for case in DOCKS} == set(DOCK_HEURISTICS)

"""`eea_plus` with sources, trunks, sizes and coverage, and what the other solvers make of those keys."""

import math

import numpy as np
import pytest
from cases import first, slow_on_numpy
from echelon_twins import EchelonTwin
from networks import HEURISTICS, on_a_line
from planted import planted
from rule_mixes import unobstructed
from ruled_networks import ECHELON_KEYS, JOINT_MIXES, fleeted, hauled, sourced
from searches import agreed_plan, agreed_verdict, searched

from gpu_hlrp import Evaluator, InputError, solve
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.plan.pricing import price

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")
SOURCE = {"id": "F", "x": -10, "y": 0}


def with_periods(seed, customers, keys=None):
    """With flows, and lanes whose handling depends on the hubs' sizes."""
    return sourced(seed, keys=keys, document=hauled(seed, customers, keys=JOINT_MIXES[0]))


def with_fleet_keys(seed, customers, keys=ECHELON_KEYS):
    return sourced(seed, keys=keys, document=hauled(seed, keys=JOINT_MIXES[2], document=fleeted(seed, customers)))


@pytest.mark.slow
@pytest.mark.parametrize(("generate", "seeds"), [(sourced, range(24)), (with_periods, range(12))])
def test_it_finds_the_optimum_of_small_networks_and_no_obstacle_hides_one(load, generate, seeds):
    optima = []
    for seed in seeds:
        instance = load(document := generate(seed, 4))
        plan = None if any(PROBLEM.obstacles(instance)) else solve(instance, hardware="cpu", iterations=1500, islands=1)
        optima.append(EchelonTwin(document).optimum())
        assert (plan.cost.total if plan and plan.feasible else math.inf) == pytest.approx(optima[-1], rel=1e-5), seed
    assert np.isfinite(optima).mean() > 0.4


@pytest.mark.parametrize(
    ("generate", "seeds"), first(0, [(sourced, range(30)), (with_periods, range(20)), (with_fleet_keys, [10])])
)
def test_the_search_prices_and_judges_its_plan_as_float64_does(load, generate, seeds):
    cases = unobstructed(load, generate, seeds, customers=14)
    verdicts = [agreed_verdict(own, "cpu", steps, EchelonTwin(one)) for one, own in cases for steps in (1, 200)]
    assert np.mean(verdicts) > 0.6


@pytest.mark.parametrize(("generate", "seed"), first(1, [(sourced, 3), (with_periods, 3)]))
@slow_on_numpy
def test_one_plan_on_all_hardware(load, hardware, generate, seed):
    assert agreed_plan(load(generate(seed, 9, keys=ECHELON_KEYS)), hardware, iterations=12, islands=2).trunks


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_it_does_as_well_as_a_planted_plan(load, seed):
    document, cost = planted(seed, 40 + 20 * seed, has_echelon=True)
    plan = solve(load(document), hardware="cpu", iterations=15000, islands=2)
    assert plan.feasible and plan.cost.total <= cost


def test_a_start_is_never_made_worse(load):
    instance = load(sourced(2, 30, 5, ECHELON_KEYS))
    good = solve(instance, hardware="cpu", iterations=2000, islands=1)
    again = solve(instance, hardware="cpu", iterations=1, islands=1, start=good)
    assert good.feasible and again.feasible and again.cost.total <= good.cost.total * (1 + 1e-9)


def two_hubs(west={}, east={}, **keys):  # noqa: B006
    """Each has a customer at its door."""
    hubs = [{"id": "W", "x": 60, "y": 0} | west, {"id": "E", "x": 120, "y": 0} | east]
    return on_a_line() | {"hubs": hubs} | keys


def test_a_customer_changes_hubs_to_spare_a_trunk(load):
    trunk = {"capacity": 5, "fixed_cost": 200, "distance_cost": 0, "max_stops": 1}
    plan = solve(load(two_hubs(sources=[SOURCE], trunk=trunk)), hardware="numpy", iterations=20, islands=1)
    assert (plan.cost.trunk, plan.cost.delivery, plan.trunks[0].load) == (200, 120, 5)


def test_a_hub_stays_open_and_idle_where_closing_costs_more(load):
    document = two_hubs(east={"x": 900, "fixed_cost": 10, "closing_cost": 30})
    plan = solve(load(document), hardware="numpy", iterations=20, islands=1)
    assert (plan.open_hubs, plan.cost.total) == (["W", "E"], 130)


def test_closing_costs_below_the_rents_need_no_echelon_and_still_count_in_the_progress(load):
    instance = load(two_hubs({"fixed_cost": 150}, {"fixed_cost": 200, "closing_cost": 60}))
    search = searched(instance, "numpy", 5)
    plan = price(instance, search.design())
    assert not instance.is_joint and (plan.open_hubs, plan.cost.total) == (["E"], 320)
    assert search.best().cost == pytest.approx(320)


def test_an_absurdly_dear_or_far_candidate_takes_no_precision(load):
    document = sourced(5, 12, keys=ECHELON_KEYS) | {"open_hubs": None}
    plain = solve(load(document), hardware="cpu", iterations=2000, islands=1)
    for odd in {"sizes": [{"id": "any", "fixed_cost": 1e15}]}, {"x": 1e12}:
        hubs = [*document["hubs"], {"id": "odd", "x": 0, "y": 0} | odd]
        plan = solve(load(document | {"hubs": hubs}), hardware="cpu", iterations=2000, islands=1)
        assert plain.feasible and plan.cost.total == pytest.approx(plain.cost.total)


@pytest.mark.parametrize(
    ("document", "refused"),
    [
        (two_hubs(sources=[SOURCE]), "sources"),
        (two_hubs(sources=[SOURCE], trunk={"capacity": 5}, inbound_cost=1), "inbound_cost, sources, trunk"),
        (two_hubs({"sizes": [{"id": "small"}]}), "sizes"),
        (two_hubs({"closing_cost": 1}), "closing_cost"),
        (two_hubs({"min_load": 1}), "min_load"),
        (two_hubs(coverage={"distance": 5, "share": 0.5}), "coverage"),
    ],
)
def test_the_other_solvers_refuse_the_keys_by_name(load, document, refused):
    instance = load(document)
    for solver in {*HEURISTICS, "milp"} - {"eea_plus"}:
        with pytest.raises(InputError, match=f"^solver={solver} cannot honour {refused}; use solver=eea_plus$"):
            solve(instance, solver)
    with pytest.raises(InputError, match=f"^Evaluator cannot honour {refused}"):
        Evaluator(instance)

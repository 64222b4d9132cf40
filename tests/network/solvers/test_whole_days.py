"""`eea_plus` with several trips, release times, a type's own hours and a fleet that all hubs share."""

import numpy as np
import pytest
from cases import first
from networks import van_day
from planted import planted
from rule_mixes import agreed_verdicts, share_one_build, unobstructed
from ruled_networks import DAY_KEYS, dayed, fleeted, hauled
from searches import agreed_plan, agreed_verdict
from twins import Twin

from gpu_hlrp import solve
from gpu_hlrp.backends import Hardware
from gpu_hlrp.engine.run import Effort
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.solvers.assigned import routed

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")


def any_day(seed, customers):
    """Some of the keys, on top of other rules, fleets or periods."""
    keys = [key for bit, key in enumerate(DAY_KEYS) if seed % 3 == 0 or seed * 7 >> bit & 1]
    others = [None, fleeted(seed, customers, 3), None, hauled(seed, customers, 3)][seed % 4]
    return dayed(seed, customers, keys=keys, document=others)


@pytest.mark.parametrize("seeds", first(1, [range(6), range(6, 40)]), ids=str)
def test_every_mix_of_keys_is_priced_and_judged_as_float64_does(load, seeds):
    """NumPy compiles nothing, however many mixes there are."""
    verdicts = [agreed_verdict(one, "numpy", 1) for _, one in unobstructed(load, any_day, seeds, customers=6)]
    assert sum(verdicts) >= len(seeds) / 3


@pytest.mark.slow
@pytest.mark.parametrize("proposals", [None, 8])
def test_longer_searches_price_and_judge_as_float64_does(load, monkeypatch, proposals):
    share_one_build(monkeypatch)
    verdicts = agreed_verdicts([one for _, one in unobstructed(load, dayed, range(60), customers=14)], proposals)
    assert len(verdicts) > 60 and 0.5 < np.mean(verdicts) < 1


@pytest.mark.slow
def test_it_finds_the_optimum_of_small_networks(load, monkeypatch):
    share_one_build(monkeypatch)
    reloading = 0
    for document, instance in unobstructed(load, dayed, range(16), customers=5, hubs=2):
        plan, optimum = solve(instance, hardware="cpu", iterations=1500, islands=1), Twin(document).optimum()
        assert (plan.cost.total if plan.feasible else np.inf) == pytest.approx(optimum, rel=1e-5)
        reloading += any(route.reloads for route in plan.routes)
    assert reloading > 3


@pytest.mark.slow
@pytest.mark.parametrize("proposals", [None, 8])
def test_one_plan_on_all_hardware(load, monkeypatch, hardware, proposals):
    share_one_build(monkeypatch)
    plan = agreed_plan(load(dayed(1, 12)), hardware, iterations=6, islands=1, proposals=proposals)
    assert any(route.reloads for route in plan.routes)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "iterations", "runs"), [(0, 4000, 1), (1, 12000, 4), (2, 2000, 1), (3, 2000, 1)])
def test_it_does_as_well_as_a_planted_day(load, monkeypatch, seed, iterations, runs):
    """On one, the hubs and the fleet are both so tight that only about half of the runs do."""
    share_one_build(monkeypatch)
    document, cost = planted(seed, 120, has_trips=True)
    plans = (solve(load(document), hardware="cpu", iterations=iterations, islands=1, seed=1 + k) for k in range(runs))
    assert any(plan.feasible and plan.cost.total <= cost for plan in plans)


@pytest.mark.slow
def test_it_packs_trips_into_the_fewest_days(load, monkeypatch):
    """Each trip serves one customer. They were cut from 40 days, of which 2% is left, and near ones are alike."""
    share_one_build(monkeypatch)
    random = np.random.default_rng(1)
    hours = np.sort((7.84 * random.dirichlet([6] * 3, 40)).ravel())
    customers = [{"id": str(k), "x": 5 * one, "y": 0, "demand": 1} for k, one in enumerate(hours.tolist())]
    van = {"capacity": 1, "fixed_cost": 1000, "speed": 10, "max_duration": 8, "max_trips": 4}
    instance = load({"hubs": [{"id": "H", "x": 0, "y": 0}], "customers": customers, "vehicle": van})
    plan = solve(instance, hardware="cpu", iterations=3000, islands=1)
    assert plan.feasible and len(plan.routes) == 40


def test_a_near_hub_opens_for_the_trips_that_it_allows(load):
    """From the cheap hub, the day is too short for a second trip."""
    hubs = [{"id": "near", "x": 0, "y": 0, "fixed_cost": 300}, {"id": "cheap", "x": 30, "y": 0}]
    customers = [{"id": str(k), "x": 0, "y": 5, "demand": 10} for k in range(3)]
    van = {"capacity": 10, "fixed_cost": 200, "speed": 10, "max_duration": 8, "max_trips": 3}
    plan = solve(load({"hubs": hubs, "customers": customers, "vehicle": van}), hardware="numpy", iterations=4)
    assert plan.open_hubs == ["near"] and plan.cost.total == 300 + 200 + 3 * 10


def test_todays_hubs_share_their_fleet(load):
    document = van_day(id="own", count=1, fixed_cost=10, window=[0, 99])
    document["vehicles"] = [own := document.pop("vehicle"), own | {"id": "hired", "count": 9, "fixed_cost": 100}]
    document["customers"][1] |= {"x": 190}
    plan = routed(PROBLEM, load(document), np.array([0, 1]), Effort(Hardware("numpy"), Stop(iterations=4), 1))
    assert plan.feasible and plan.cost.total == 10 + 100 + 40

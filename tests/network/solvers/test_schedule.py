"""How `eea_plus` spends its budget, and the settings that tune it."""

from copy import deepcopy

import numpy as np
import pytest
from docks import dock
from networks import network
from ruled_networks import JOINT_MIXES, hauled
from searches import searched

import gpu_hlrp
from gpu_hlrp import solve
from gpu_hlrp.conf_folder import defaults_of
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.solvers.eea_plus.generation import CROSS, FOUND, RACE, RESTART, RIVAL, TRIAL
from gpu_hlrp.network.solvers.eea_plus.hubs import candidates
from gpu_hlrp.network.solvers.eea_plus.hubs.choice import HubChoice
from gpu_hlrp.network.solvers.eea_plus.population.population import Population
from gpu_hlrp.network.solvers.eea_plus.schedule import Schedule

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")

FREE = network(3, 40, 12, flows="sparse", distances="plane", forbidden=False, fixed_count=False, slack=4)
NIGHTS = hauled(2, keys=JOINT_MIXES[0], document=deepcopy(FREE))
TINY_NIGHTS = hauled(2, 8, 5, keys=JOINT_MIXES[0])
IN_ROUNDS = {"islands": 1, "proposals": 16}
DEFAULTS = defaults_of("solver", "eea_plus")
TUNED = [key for key in DEFAULTS if key not in ("name", "islands", "proposals", "symbiosis")]


@pytest.fixture
def generations(monkeypatch):
    seen, next_generation = [], Schedule.next_generation
    monkeypatch.setattr(Schedule, "next_generation", lambda *given: seen.append(next_generation(*given)) or seen[-1])
    return seen


@pytest.mark.parametrize(
    ("document", "settings", "tasks"),
    [
        (FREE, {"iterations": 1000}, [FOUND, TRIAL, RACE, CROSS]),
        (FREE, {"iterations": 3000, "proposals": 16}, [FOUND, RESTART, RACE, RIVAL]),
        (NIGHTS, {"iterations": 1000}, [FOUND, RESTART, RACE, RIVAL]),
        (TINY_NIGHTS, {"iterations": 3000}, [FOUND, RESTART, TRIAL, RACE, CROSS]),
        (FREE, {"iterations": 200, "proposals": 16}, [FOUND, RIVAL]),
        (FREE, {"iterations": 20, "proposals": 16}, [FOUND]),
        (FREE, {"iterations": 1000, "symbiosis": False}, [FOUND]),
        (FREE, {"iterations": 1000, "proposals": 16, "symbiosis": False}, [FOUND]),
        (NIGHTS, {"iterations": 1000, "symbiosis": False}, [FOUND]),
    ],
)
def test_the_phases_follow_the_budget(load, generations, document, settings, tasks):
    solve(load(document), hardware="cpu", islands=1, **settings)
    assert {one.task for one in generations} == {*tasks}
    assert (generations[0].task, generations[0].began) == (FOUND, 0)
    assert sum(one.is_long for one in generations) == (RIVAL in tasks or len(generations) == 1)


def test_one_hub_more_and_one_fewer_get_real_routes(monkeypatch):
    counts, restarts = [], candidates.Candidates.restarts

    def noted(self, best, *others):
        drafts = restarts(self, best, *others)
        counts.extend(len(draft.hubs) - len(best.hubs) for draft in drafts)
        return drafts

    monkeypatch.setattr(candidates.Candidates, "restarts", noted)
    random = np.random.default_rng(1)
    hubs = {"x": random.uniform(0, 100, 12), "y": random.uniform(0, 100, 12), "fixed_cost": [80] * 12}
    customers = {"x": random.uniform(0, 100, 60), "y": random.uniform(0, 100, 60), "demand": [1] * 60}
    plan = solve(gpu_hlrp.build(hubs, customers, vehicle_capacity=4), "eea_plus", "cpu", iterations=10_000, **IN_ROUNDS)
    assert 1 < len(plan.open_hubs) < 12
    assert {-1, 1} <= {*counts}


def with_a_carrier(seed):
    """The cheapest carriers are best left everything, so that the best plan has no hub."""
    document = network(seed, 12, 5, flows="none", distances="plane", forbidden=False, fixed_count=False, slack=2)
    return document | {"customers": [one | {"unserved_cost": 0.01 * 2**seed} for one in document["customers"]]}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
@pytest.mark.parametrize(
    "generate",
    [
        lambda seed: network(seed, 14, 6, flows="sparse", distances="matrix", slack=1.2 + seed / 10),
        lambda seed: hauled(seed, 10, 5),
        with_a_carrier,
        lambda seed: hauled(seed, keys=("periods",), document=with_a_carrier(seed)),
    ],
)
def test_every_phase_keeps_a_true_score(load, generate, seed):
    instance = load(generate(seed))
    search = searched(instance, "cpu", 400 + 3600 * (seed % 2), islands=1 + seed % 3, proposals=8)
    plan = price(instance, design := search.design())
    assert plan.feasible == search.best().feasible
    assert not plan.feasible or plan.cost.total == pytest.approx(search.best().cost, rel=1e-4)
    assert all(price(instance, other).feasible for other in search.alternatives(design))


def test_islands_take_different_hub_sets_side_by_side(load, monkeypatch):
    sizes, drafts_for = [], Population._drafts_for

    def noted(self, generation):
        drafts = drafts_for(self, generation)
        sizes.append((generation.is_long, len({draft.hubs for draft in drafts})))
        return drafts

    monkeypatch.setattr(Population, "_drafts_for", noted)
    solve(load(FREE), hardware="cpu", islands=3, proposals=16, iterations=3000)
    assert (False, 3) in sizes and (True, 1) in sizes


@pytest.mark.slow
def test_every_tuned_setting_has_an_effect(load, monkeypatch):
    instance, coolings, cooling = load(FREE), [], Schedule.cooling
    monkeypatch.setattr(Schedule, "cooling", lambda *given: coolings.append(cooling(*given)) or coolings[-1])
    steps, cool = [], HubChoice.cool
    monkeypatch.setattr(HubChoice, "cool", lambda self, *given: cool(self, *given) or steps.append(self.done))

    def course(**settings):
        coolings.clear()
        plan = solve(instance, hardware="cpu", islands=2, **settings)
        shapes = {(one.done - one.position, one.length, one.first_level, one.last_level) for one in coolings}
        return shapes, steps[-1], plan.run.evaluations, plan.routes, [one.routes for one in plan.alternatives]

    searches = [{"iterations": 3000}, {"iterations": 4000, "proposals": 16, "race_margin": 0.2}]
    usual = [course(**search) for search in searches]
    assert usual[0] == course(**searches[0])
    for key in TUNED:
        value = type(DEFAULTS[key])(
            DEFAULTS[key] * (5 if key.endswith("length") else 0 if key.endswith("margin") else 0.4)
        )
        assert any(course(**search | {key: value}) != before for search, before in zip(searches, usual, strict=True)), (
            key
        )


@pytest.mark.slow
@pytest.mark.parametrize("document", [FREE, NIGHTS])
@pytest.mark.parametrize("proposals", [None, 16])
@pytest.mark.parametrize(
    "settings",
    [
        {key: 0 for key in TUNED if key.endswith(("share", "margin"))},
        {key: 1 for key in TUNED if key.endswith("length")} | {"stages": 1, "softness": 0.4},
        {key: 1e-9 for key in TUNED if key.endswith("length")} | {"stages": 1000},
        {"hot": 0.002, "warm": 4, "cold": 4, "hot_in_rounds": 0.002, "cold_in_rounds": 4},
        {"hot": 4, "warm": 0.002, "cold": 0.002, "hot_in_rounds": 4, "cold_in_rounds": 0.002},
    ],
)
def test_any_allowed_setting_gives_a_plan(load, document, proposals, settings):
    plan = solve(instance := load(document), hardware="cpu", islands=2, iterations=700, proposals=proposals, **settings)
    assert plan.run.iterations == 700 and gpu_hlrp.check(instance, plan).feasible


@pytest.mark.parametrize(
    ("document", "settings", "cause"),
    [
        (FREE, {"hot": 9}, "solver.hot: expected a number <= 4"),
        (FREE, {"race_share": 0.7}, "must add up to less than 1"),
        (FREE, {"trial_lenght": 0.1}, "unknown key 'trial_lenght'.*trial_length"),
        (dock(2, 4, 4, 2), {"hot": 1}, "unknown key 'hot'"),
    ],
)
def test_a_bad_setting_is_named(load, document, settings, cause):
    with pytest.raises(gpu_hlrp.InputError, match=cause):
        solve(load(document), hardware="cpu", iterations=1, **settings)

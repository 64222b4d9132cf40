"""For tests of `eea_plus` on many mixes of rules, each of which has its own kernels."""

import numpy as np
import pytest
from searches import searched

from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.kernels.fleet import Fleet
from gpu_hlrp.network.kernels.rules import RULES
from gpu_hlrp.network.kernels.tables import is_feasible
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.solvers.routes import design_in


def unobstructed(load, generator, seeds, **sizes):
    documents = (generator(seed, **sizes) for seed in seeds)
    return [(one, instance) for one in documents if not any(PROBLEM.obstacles(instance := load(one)))]


class WithEveryRule:
    """An instance that says it has them all. Those that it lacks never bind."""

    has_time_limits = has_missing_roads = True

    def __init__(self, instance):
        self.instance = instance
        self.route_rules = *instance.route_rules, "vehicles", "max_stops", "max_distance"
        self.route_rules += ("volume_capacity",) * instance.has_volumes

    def __getattr__(self, name):
        return getattr(self.instance, name)


def share_one_build(monkeypatch):
    for kind in (*RULES, Fleet):
        monkeypatch.setattr(kind, "of", lambda instance, units, of=kind.of: of(WithEveryRule(instance), units))


def agreed_verdicts(instances, proposals=None):
    """Whether each of the search's plans is feasible. Its price and its verdict must be those of float64."""
    verdicts = []
    for instance in instances:
        for iterations in (1, 40):
            search = searched(instance, "cpu", iterations, proposals=proposals)
            scores = search._incumbents.score
            for row in np.flatnonzero(scores < 2**62):
                plan = price(instance, design_in(search._task.backend, search._incumbents, row))
                assert plan.feasible == is_feasible(scores[row]), plan.violations
                if plan.feasible:
                    assert scores[row] / search._scaled.per_cost == pytest.approx(plan.cost.total, rel=2e-5)
                verdicts.append(plan.feasible)
    return verdicts

"""Searches and their parts, set up by themselves."""

import pytest

from gpu_hlrp import solve
from gpu_hlrp.backends import Hardware
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.kernels.period_tables import scale_periods
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.kernels.search_tables import search_tables
from gpu_hlrp.network.solvers.eea_plus.construction.savings import Savings
from gpu_hlrp.network.solvers.eea_plus.hubs.candidates import Candidates
from gpu_hlrp.network.solvers.eea_plus.hubs.revision import Revision
from gpu_hlrp.network.solvers.eea_plus.population.drafts import Drafts


def savings_for(instance, hardware="cpu", may_grow=False):
    tables = search_tables(scale(instance, for_eea_plus=True).network)
    return Savings(instance, tables, Hardware(hardware, 1).open(), may_grow)


def revision_for(instance):
    task = Task(instance, Hardware("cpu", 1).open(), 1, Stop(), float, None)
    periods, parameters = scale_periods(instance), solver_named(PROBLEM, "eea_plus", {"islands": 1}).settings
    drafts = Drafts(instance, periods, task.backend, may_grow=False)
    return Revision(task, drafts.savings[0], Candidates(task, parameters, periods, drafts))


def searched(instance, hardware, iterations, solver="eea_plus", **settings):
    solver = solver_named(PROBLEM, solver, {"islands": 1} | settings if solver == "eea_plus" else settings)
    task = Task(PROBLEM.for_search(instance), Hardware(hardware, 1).open(), 1, Stop(iterations=iterations), float, None)
    search = solver.search(task, solver.settings)
    search.run(task.stop.reason)
    return search


def agreed_verdict(instance, hardware, iterations, twin=None):
    """Whether the search's best plan is feasible. Its price and its verdict must be those of float64, and a twin's."""
    search = searched(instance, hardware, iterations)
    plan, best = PROBLEM.price(instance, search.design()), search.best()
    assert plan.feasible == best.feasible, plan.violations
    if plan.feasible:
        assert plan.cost.total == pytest.approx(best.cost, rel=1e-4 if instance.is_joint else 2e-5)
        assert twin is None or plan.cost.total == pytest.approx(twin.price(plan), rel=1e-10)
    return plan.feasible


def agreed_plan(instance, hardware, **settings):
    """It must be the same as on one thread."""
    plan, same = (
        solve(instance, hardware=own, threads=count, **settings) for own, count in ((hardware, 3), ("cpu", 1))
    )
    assert (plan.routes, plan.via, plan.trunks, plan.sizes) == (same.routes, same.via, same.trunks, same.sizes)
    return plan

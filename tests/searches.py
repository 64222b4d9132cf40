"""Searches and their parts, set up by themselves."""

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

"""`run.evaluations` against a count of the calls that price a plan or a proposal, made with nothing compiled."""

import sys
from collections import Counter

import pytest
from docks import DOCK_HEURISTICS, dock
from networks import HEURISTICS, LEAN, network

from gpu_hlrp import solve
from gpu_hlrp.backends.numpy import NumpyBackend

pytestmark = pytest.mark.slow

PLANS_IN_AN_ITEM = {"price_pair": 1, "price_whole": 1, "price_loading": 81}  # of the kernels that NumPy vectorises
# Each caller, with the functions that price one plan or proposal for it.
PRICINGS = {
    "two_opt": {"cost_of"},
    "improve": {"split_tours"},
    "_descend": {"_two_opt", "recreate"},
    "move_hubs": {"combine"},
    "estimate_combination": {"combine"},
    "anneal": {"propose_ruin"},
    "_move_stretches": {"propose_move"},
    "propose": {"propose_ruin", "propose_move"},
    "propose_exchange": {"best_exchange"},
    "_search_routes": {"lanes"},  # over a customer's moves, of which the best is the proposal
    "_price": {"price_whole"},
    "load_draft": {"load"},
    "combine": {"load"},
}


def counted(monkeypatch, instance, solver, **settings):
    calls, bind = Counter(), NumpyBackend.bind

    def bind_and_count(self, kernel, *arguments):
        launch = bind(self, kernel, *arguments)

        def count_and_launch(count, *step):
            calls[kernel.__name__] += count * PLANS_IN_AN_ITEM.get(kernel.__name__, 0)
            launch(count, *step)

        return count_and_launch

    def note(frame, event, result):
        name, caller = frame.f_code.co_name, frame.f_back.f_code.co_name if frame.f_back else ""
        if event == "call":
            calls[name] += name in PRICINGS.get(caller, ()) or name == "_try_a_move"
        elif event == "return" and name == "draft_routes":
            calls["_try_a_move"] -= not result[-1]  # a draft that does not fit is never priced

    monkeypatch.setattr(NumpyBackend, "bind", bind_and_count)
    sys.setprofile(note)
    try:
        plan = solve(instance, solver, "numpy", islands=1, **settings)
    finally:
        sys.setprofile(None)
    return plan.run.evaluations, calls.total()


@pytest.mark.parametrize("solver", HEURISTICS)
def test_a_networks_solver_counts_what_it_priced(load, monkeypatch, solver):
    iterations = {"memetic": 10, "eea_plus": 12}.get(solver, 4)
    stated, seen = counted(monkeypatch, load(network(3, 10, 4)), solver, iterations=iterations, **LEAN.get(solver, {}))
    assert stated == seen > 0


@pytest.mark.parametrize("settings", [{}, {"proposals": 5}])
def test_eea_plus_counts_the_moves_of_long_routes(load, monkeypatch, settings):
    document = network(3, 45, 1, flows="none", forbidden=False)
    document["vehicle"]["capacity"] = 10_000
    stated, seen = counted(monkeypatch, load(document), "eea_plus", iterations=9 if settings else 4, **settings)
    assert stated == seen > 0


@pytest.mark.parametrize("solver", DOCK_HEURISTICS)
def test_a_cross_docks_solver_counts_what_it_priced(load, monkeypatch, solver):
    settings = {} if solver == "eea_plus" else {"side": 4}
    stated, seen = counted(monkeypatch, load(dock(1)), solver, iterations=4, **settings)
    assert stated == seen > 0

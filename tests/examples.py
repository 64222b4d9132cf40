"""Shared by the tests of searches: tiny instances, random draws that a test dictates, and a bare first iteration."""

from gpu_hlrp.backends import Hardware
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.problems import problem_of


def dictate(monkeypatch, module, **draws):
    """Makes each named function of a module, such as `below`, return the given values in turn."""
    for name, values in draws.items():
        monkeypatch.setattr(module, name, _returning(name, list(values)))


def _returning(name, values):
    def draw(*arguments):
        assert name != "below" or values[0] < arguments[-1], "the operator could not draw that"
        return values.pop(0)

    return draw


def deliveries(hubs, customers, *, demands=None, vehicle=100, hub_capacity=100, **keys):
    """A network with no flows. A site is its x, or (x, y), and a demand is 1 by default."""

    def sites(letter, places):
        for number, place in enumerate(places):
            x, y = place if isinstance(place, tuple) else (place, 0)
            yield {"id": f"{letter}{number}", "x": x, "y": y}

    amounts = zip(sites("C", customers), demands or [1] * len(customers), strict=True)
    return keys | {
        "hubs": [hub | {"capacity": hub_capacity} for hub in sites("H", hubs)],
        "customers": [customer | {"demand": demand} for customer, demand in amounts],
        "vehicle": {"capacity": vehicle},
    }


def first_plan(instance, name, start, **settings):
    """A search's own best plan after one iteration. It bypasses the run loop, which would put a better start back."""
    problem = problem_of(instance)
    solver = solver_named(problem, name, settings)
    design = start and problem.fitted(instance, start).design
    backend = Hardware("cpu").open()
    with backend.active():
        search = solver.search(Task(instance, backend, 5, Stop(iterations=1), lambda: 0.0, design), solver.settings)
        search.run(lambda _: "iterations")
        return problem.price(instance, search.design())

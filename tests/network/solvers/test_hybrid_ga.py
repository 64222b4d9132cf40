import numpy as np
from networks import LEAN, network

from gpu_hlrp.backends import Hardware
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.kernels.routes.plans import FIRST, STOP
from gpu_hlrp.network.solvers.hybrid_ga import steps


def test_route_copy_crossover_hands_on_a_third_to_two_thirds_of_the_routes(load):
    instance, solver = (
        load(network(3, customers=40, flows="none")),
        solver_named(PROBLEM, "hybrid_ga", LEAN["hybrid_ga"]),
    )
    search = solver.search(Task(instance, Hardware("cpu").open(), 1, Stop(), float, None), solver.settings)
    search.advance(0, 2)
    plans, net = search._incumbents, search._scaled.network
    tour = plans.tour[-1, 1]
    routes = [part.tolist() for part in np.split(tour & STOP, np.flatnonzero(tour & FIRST))[1:]]
    for key in range(20):
        plans.length[0], plans.hub_of[0], room = 0, net.hubs, np.zeros((2, net.hubs), np.int64)
        steps._copy_routes(*map(with_python_integers, (net, plans)), len(plans.score) - 1, 0, room, key)
        child = plans.tour[0, 1, : plans.length[0, 1]].tolist()
        copied = [route for route in routes if route[0] in child]
        assert child == [stop for route in copied for stop in route]
        assert len(routes) // 3 <= len(copied) <= -(-2 * len(routes) // 3)

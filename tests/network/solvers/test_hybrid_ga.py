import numpy as np
import pytest
from examples import deliveries, dictate
from networks import LEAN, network

import gpu_hlrp
from gpu_hlrp.backends import Hardware
from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.engine.registry import solver_named
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.engine.survival import Breeding
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.kernels.routes.combination import blank_groups
from gpu_hlrp.network.kernels.routes.plans import FIRST, STOP
from gpu_hlrp.network.kernels.scaling import scale
from gpu_hlrp.network.kernels.search_tables import search_tables
from gpu_hlrp.network.solvers.hybrid_ga import steps


@pytest.mark.slow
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


def test_route_copy_crossover_on_the_chromosome_of_figure_1(load, monkeypatch):
    """Clients are 1 to 15 and depots 16 to 19. As in the paper, the first and third routes are copied."""
    mother = [(16, [1, 3, 4, 7, 10]), (18, [2, 6]), (18, [5, 9, 8, 13]), (16, [11, 12, 15, 14])]
    father = [(17, [15, 2, 14, 1, 6]), (17, [3, 12, 4, 11, 5]), (19, [7, 8, 9, 10, 13])]
    net = scale(load(deliveries([16, 11, 10, 0], range(1, 16), vehicle=5))).network
    state = steps.Populations.blank(np, net, 1, 2, 2)
    plans = state.search.plans
    state.pools.age[:] = 1
    for row, routes in enumerate([mother, father]):
        plans.tour[row, 1] = [client - 1 + FIRST * (client == own[0]) for _, own in routes for client in own]
        for depot, clients in routes:
            plans.hub_of[row, np.array(clients) - 1] = depot - 16
    monkeypatch.setattr(steps, "tournament", lambda _pools, _island, _key, counter: counter)
    dictate(monkeypatch, steps, below=[0, 1, 0, 2, 0, 0])  # no pickup route, two deliveries, and a draw for each
    steps.cross(0, *map(with_python_integers, (search_tables(net), state)), Breeding(0, 0, 2, 0, 0, 9, 9))

    # The relocation pool is 15 2 14 6 12 11. Each new route starts at the open depot nearest to its first client.
    child = state.search.row[0]
    tour = plans.tour[child, 1]
    assert (tour + 1).tolist() == [1, 3, 4, 7, 10, 5, 9, 8, 13, 15, 2, 14, 6, 12, 11]
    assert (plans.hub_of[child, tour] + 16).tolist() == [16] * 5 + [18] * 4 + [16] * 5 + [18]
    assert plans.is_open[child].tolist() == [True, False, True, False]


@pytest.mark.parametrize(("kind", "expected"), [(0, [0, 1, 0, 1]), (2, [1, 1, 0, 1]), (3, [0, 1, 0, 0])])
def test_a_hub_is_swapped_added_or_dropped(load, monkeypatch, kind, expected):
    net = with_python_integers(scale(load(deliveries(range(4), [1, 2]))).network)
    dictate(monkeypatch, steps, below=[kind], pick_hub=[0, 3])
    steps._hub_move(net, [1, 1, 0, 0], is_open := [0] * 4, 0)
    assert is_open == expected


def test_routes_beyond_the_table_of_group_costs_are_priced_alike(load, monkeypatch):
    instance = load(network(4, customers=40, hubs=6))
    whole = gpu_hlrp.solve(instance, "hybrid_ga", "cpu", iterations=8, islands=1)

    def with_two_rows(xp, net, count):
        return blank_groups(xp, net._replace(fewest_routes=-2), count)

    monkeypatch.setattr(steps, "blank_groups", with_two_rows)
    assert gpu_hlrp.solve(instance, "hybrid_ga", "cpu", iterations=8, islands=1).routes == whole.routes

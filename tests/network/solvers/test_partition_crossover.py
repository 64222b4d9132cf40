"""A plan takes from its relatives wherever they are cheaper."""

import numpy as np
import pytest
from cases import first
from networks import network
from ruled_networks import JOINT_MIXES, fleeted, hauled, ruled
from searches import searched

import gpu_hlrp
from gpu_hlrp.backends import Hardware
from gpu_hlrp.engine.search import Task
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network.kernels.period_tables import scale_periods
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.solvers.eea_plus.construction.starts import allocation_of
from gpu_hlrp.network.solvers.eea_plus.population.crossover import Crossover
from gpu_hlrp.network.solvers.eea_plus.population.drafts import Drafts

pytestmark = pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")


def crossed(instance, *designs):
    """The first is the child."""
    task, periods = Task(instance, Hardware("numpy").open(), 1, Stop(), float, None), scale_periods(instance)
    drafts = Drafts(instance, periods, task.backend, may_grow=False)
    parent, *donors = map(drafts.draft_of, designs)
    return drafts.design_of(Crossover(task, periods.tables).child_of(parent, donors)[0])


def along_a_road(count, capacity):
    customers = {"x": 1 + np.arange(count), "y": [0] * count, "demand": [1] * count}
    return gpu_hlrp.build([[0, 0]], customers, vehicle_capacity=capacity)


def routes(*stops):
    return Design([0], [Trip(0, 1, list(own)) for own in stops])


def test_two_gains_on_one_route_add_up_whichever_way_it_is_driven():
    instance, ours, theirs = along_a_road(10, 10), [0, 2, 1, 3, 4, 5, 6, 7, 8, 9], [0, 1, 2, 3, 4, 5, 7, 6, 8, 9]
    for donor in theirs, theirs[::-1]:
        assert price(instance, crossed(instance, routes(ours), routes(donor))).cost.total == 20


def test_routes_that_fit_only_together_are_taken_together():
    instance, best = along_a_road(12, 6), routes(range(6), range(6, 12))
    child = crossed(instance, routes([0, 7, 2, 3, 4, 5], [6, 8, 9, 10, 1, 11]), best)
    assert price(instance, child).cost.total == price(instance, best).cost.total


def test_a_cheaper_part_is_left_if_it_overloads_a_vehicle():
    instance, ours = along_a_road(6, 3), routes([0, 1, 2], [3, 4, 5])
    assert price(instance, crossed(instance, ours, routes([0, 1], [2, 3, 4, 5]))) == price(instance, ours)


@pytest.mark.parametrize("generate", first(1, [network, ruled, fleeted]))
def test_the_child_is_never_dearer_nor_infeasible_and_is_often_cheaper(load, generate):
    """The relatives come from shuffling a few neighbours on a good plan's routes."""
    gains = []
    for seed in range(8):
        instance, random = load(generate(seed, 16)), np.random.default_rng(seed)
        design = searched(instance, "numpy", 1).design()

        def relative(design=design, random=random):
            trips = [trip._replace(stops=list(trip.stops)) for trip in design.trips]
            for _ in range(4):
                one = trips[random.integers(len(trips))]
                others = [trip for trip in trips if trip[:2] == one[:2]]
                other = others[random.integers(len(others))]
                here, there = random.integers(len(one.stops)), random.integers(len(other.stops))
                one.stops[here], other.stops[there] = other.stops[there], one.stops[here]
            return design._replace(trips=trips)

        for _ in range(4):
            parents = [relative() for _ in range(4)]
            before, after = price(instance, parents[0]), price(instance, crossed(instance, *parents))
            assert sorted((one.hub, one.kind, stop) for one in after.routes for stop in one.stops) == sorted(
                (one.hub, one.kind, stop) for one in before.routes for stop in one.stops
            )
            assert after.feasible >= before.feasible
            if before.feasible:
                gains.append(before.cost.total - after.cost.total)
    assert min(gains) > -1e-6 and np.mean(np.array(gains) > 1e-6) > 0.3


def test_each_period_takes_its_own_gains_and_the_stated_gain_is_real(load):
    """The donor has the same allocation and better routes, but for one period, in which it has the parent's."""
    instance = load(hauled(1, 30, keys=JOINT_MIXES[2]))
    task, periods = Task(instance, Hardware("cpu", 1).open(), 1, Stop(), float, None), scale_periods(instance)
    drafts, design = Drafts(instance, periods, task.backend, may_grow=False), searched(instance, "cpu", 200).design()
    trips = [trip._replace(stops=[*trip.stops[1::2], *trip.stops[::2]]) for trip in design.trips]
    allocation = allocation_of(instance, periods.scaled.network, design)
    good, muddled = (drafts.routed(allocation, one) for one in (design, design._replace(trips=trips)))
    good.plans.tour[0] = muddled.plans.tour[0]
    child, gain = Crossover(task, periods.tables).child_of(muddled, [good])
    before, after, best = (price(instance, drafts.design_of(one)).cost.total for one in (muddled, child, good))
    assert price(instance, design).cost.total < after <= best + 1e-6 < before
    assert gain / periods.scaled.per_cost == pytest.approx(before - after, rel=1e-3)

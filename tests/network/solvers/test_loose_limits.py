"""A shift or a range that no sensible route can reach."""

import numpy as np
import pytest

import gpu_hlrp
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.network.model.plan.pricing import price
from gpu_hlrp.network.solvers.eea_plus.presolve.loose_limits import LooseLimits

TOUR = 1600  # about the shortest through these


def scattered(**limit):
    x, y = np.random.default_rng(1).uniform(0, 100, (2, 500))
    return gpu_hlrp.build([[50, 50]], {"x": x, "y": y, "demand": [1] * 500}, vehicle_capacity=500, **limit)


@pytest.mark.parametrize("key", ["max_duration", "max_distance"])
def test_only_a_limit_out_of_reach_is_dropped(key):
    assert LooseLimits(scattered(**{key: 2 * TOUR})).instance.route_rules == ()
    assert LooseLimits(scattered(**{key: TOUR})).instance.route_rules == (key,)


@pytest.mark.parametrize("key", ["max_duration", "max_distance"])
def test_a_dropped_limit_holds_however_bad_the_route(key):
    instance, tangled = scattered(**{key: 2 * TOUR}), Design([0], [Trip(0, 1, list(range(500)), 0)])
    assert not price(instance, tangled).feasible
    assert price(instance, LooseLimits(instance).kept_by(tangled)).feasible


@pytest.mark.parametrize("table", ["distances", "travel_times"])
def test_a_limit_is_also_dropped_under_a_matrix(table):
    geometry = scattered().geometry
    matrix = {table: geometry.distance(np.arange(501)[:, None], np.arange(501))}
    assert LooseLimits(scattered(max_duration=2 * TOUR, **matrix)).instance.route_rules == ()
    assert LooseLimits(scattered(max_duration=TOUR, **matrix)).instance.route_rules == ("max_duration",)

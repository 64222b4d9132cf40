"""The price of sources, trunks, sizes and closing, the limits that they bring, and the proofs that there is no plan."""

import math

import numpy as np
import pytest
from designs import random_design, random_echelon
from echelon_twins import EchelonTwin
from networks import on_a_line
from ruled_networks import fleeted, hauled, sourced

from gpu_hlrp import InputError, InputWarning
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.plan import Design, Echelon, Tour, Trip, TrunkTrip
from gpu_hlrp.network.model.plan.pricing import price

SOURCE = {"id": "F", "x": -10, "y": 0}
ONE_ROUTE = Design([0], [Trip(0, 1, [0, 1])])
FED = Echelon(sourcing=[(0, 0)], tours=[Tour(0, [0])])
TWO_PRODUCTS = {"product_shares": {"beer": 0.6, "water": 0.4}}


@pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")
def test_cost_and_feasibility_equal_the_twins(load):
    verdicts = []
    for seed in range(120):
        random = np.random.default_rng(seed)
        document = sourced(seed, 7, document=[None, hauled(seed, 7), fleeted(seed, 7)][seed % 3])
        document["open_hubs"] = None
        for own in (one for hub in document["hubs"] for one in (hub, *hub.get("sizes", ()))):
            own |= {"capacity": 1e6, "min_load": own.get("min_load", 0) / 4}
        instance = load(document)
        design = random_design(instance, random)
        plan = price(instance, design._replace(echelon=random_echelon(instance, design, random)))
        twin = EchelonTwin(document).price(plan)
        assert (plan.cost.total if plan.feasible else math.inf) == pytest.approx(twin, rel=1e-10), seed
        verdicts.append(plan.feasible)
    assert 0.15 < np.mean(verdicts) < 0.9


def test_full_trips_come_first_and_every_trip_pays(load):
    trunk = {"capacity": 2.5, "fixed_cost": 7, "distance_cost": 2, "emissions": 1}
    source = SOURCE | {"fixed_cost": 3, "handling_cost": 2}
    plan = price(
        load(on_a_line() | {"sources": [source], "trunk": trunk, "inbound_cost": 0.1}), ONE_ROUTE._replace(echelon=FED)
    )
    assert plan.trunks == [TrunkTrip("F", ["H"], 2.5, 20), TrunkTrip("F", ["H"], 2.5, 20, full_loads=1)]
    assert (plan.cost.sources, plan.cost.inbound, plan.cost.trunk, plan.emissions) == (13, 5, 94, 40)


def test_a_hub_that_a_scenario_shuts_still_pays_for_closing(load):
    document = on_a_line()
    document["hubs"].append({"id": "old", "x": 9, "y": 0, "closing_cost": 40})
    instance = load(document)
    assert [price(one, ONE_ROUTE).cost.closing for one in (instance, instance.what_if(force_shut="old"))] == [40, 40]


@pytest.mark.parametrize(
    ("keys", "hub", "echelon", "fault"),
    [
        ({"sources": [SOURCE]}, {}, Echelon(), "hub H has 0 sources and needs one"),
        ({"sources": [SOURCE | {"capacity": 4}]}, {}, FED, "source F sends 5, over its capacity of 4"),
        ({"sources": [SOURCE], "trunk": {"capacity": 9}}, {}, FED._replace(tours=[]), "hub H has 0 stops of trunks"),
        ({}, {"sizes": [{"id": "S"}, {"id": "L"}]}, Echelon(), "hub H has no size, and needs one of S"),
        ({}, {"sizes": [{"id": "S", "capacity": 4}]}, Echelon({0: 0}), "hub H handles 5, over its capacity of 4"),
        ({}, {"min_load": 6}, Echelon(), "hub H handles 5, under its min_load of 6"),
        ({"coverage": {"distance": 60, "share": 0.5}}, {}, Echelon(), "a share of 0.4 of the load is within 60"),
    ],
)
def test_a_broken_limit_is_named(load, keys, hub, echelon, fault):
    (violation,) = price(load(on_a_line(hub=hub) | keys), ONE_ROUTE._replace(echelon=echelon)).violations
    assert violation.startswith(fault)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"sources": [SOURCE | {"capacity": 4}]},
            "the customers need 5, but the sources (F) can send 4, which is 1 short",
        ),
        ({"sources": [SOURCE | {"product": "beer"}]} | TWO_PRODUCTS, "no source has water"),
        (
            {"sources": [SOURCE | {"id": name, "capacity": 2.5} for name in "FG"]},
            "customer B needs 3, which its hub must get",
        ),
        ({"sources": [SOURCE | {"id": name, "capacity": 3} for name in "FG"]}, "can send the open hubs at most 3"),
        ({"coverage": {"distance": 60, "share": 0.5}}, "all candidates together reach 0.4; none is that near to B"),
        ({"hubs": [{"id": "H", "x": 0, "y": 0, "min_load": 6}]}, "min_load adds up to at least 6 (H)"),
    ],
)
def test_it_says_by_id_why_there_is_no_plan(load, keys, words):
    (obstacle,) = PROBLEM.obstacles(load(on_a_line() | keys))
    assert words in obstacle


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sources": [SOURCE | {"product": "beer"}]}, "source F has the product 'beer', which has no share"),
        ({"sources": [SOURCE]} | TWO_PRODUCTS, "source F names no product, and needs one of beer"),
        ({"sources": [SOURCE | {"product": "beer"}], "product_shares": {"beer": 0.9}}, "add up to 0.9"),
    ],
)
def test_products_must_fit_their_shares(load, keys, words):
    with pytest.raises(InputError, match=words):
        load(on_a_line() | keys)


def test_a_scenario_says_when_it_would_change_nothing(load):
    with pytest.warns(InputWarning, match="scenario.trunk changes nothing, since there are no sources"):
        load(on_a_line()).what_if(trunk_capacity=5)
    with pytest.raises(InputError, match="it would not change hub H, whose sizes each have their own capacity"):
        load(on_a_line(hub={"sizes": [{"id": "S", "capacity": 9}]})).what_if(hub_capacity=5)

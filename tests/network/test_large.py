import tracemalloc
from collections import Counter

import numpy as np
import pytest
from networks import small

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.errors import suggestion
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.instance import Flows
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.recipes import preset, recipe_from


def sized(hubs, customers):
    return small() | {
        "hubs": [{"id": f"H{number}", "x": 0, "y": 0} for number in range(hubs)],
        "customers": [{"id": f"C{number}", "x": 0, "y": 0} for number in range(customers)],
    }


def test_the_largest_instance_is_generated_and_priced_in_little_memory():
    tracemalloc.start()
    try:
        instance = recipe_from(
            {"recipe": "depots", "name": "a", "seed": 1, "customers": 200_000, "candidates": 2_000}
        ).generate()
        assert not any(PROBLEM.obstacles(instance))
        trips = [Trip(first // 100, 1, range(first, first + 5)) for first in range(0, 200_000, 5)]
        plan = PROBLEM.price(instance, Design(range(2_000), trips))
        assert tracemalloc.get_traced_memory()[1] < 200e6  # a byte for each customer and hub would be 400 MB
    finally:
        tracemalloc.stop()
    path = instance.geometry.points[[1_999, *range(201_995, 202_000), 1_999]]
    assert plan.feasible and plan.routes[-1].distance == pytest.approx(np.hypot(*np.diff(path, axis=0).T).sum())


def test_large_presets_and_recipes_have_no_obstacle():
    assert repr(preset("depots100000").generate()) == "<Instance depots100000: 500 hubs, 100000 customers, 0 flows>"
    settings = {"recipe": "freight", "name": "a", "seed": 1, "customers": 50_001, "candidates": 20, "hubs_needed": 5}
    instance = recipe_from(settings).generate()
    assert instance.served.all() and not any(PROBLEM.obstacles(instance))


@pytest.mark.parametrize(
    ("hubs", "customers", "keys", "message"),
    [
        (2_001, 1, {}, "limit of 2,000"),
        (1, 200_001, {}, "limit of 200,000"),
        (1, 20_000, {"distances": [[0]]}, "limit of 20,000 for a matrix"),
        (2_000, 10_001, {"allocation_costs": [[0]]}, "limit of 20,000,000 pairs"),
    ],
)
def test_too_large_an_instance_is_refused_before_its_matrices_are_read(load, hubs, customers, keys, message):
    with pytest.raises(InputError, match=message):
        load(sized(hubs, customers) | keys)
    with pytest.raises(InputError, match=message):
        gpu_hlrp.build(np.zeros((hubs, 2)), np.zeros((customers, 2)), **keys, vehicle_capacity=1)


def test_too_many_spokes_for_a_search_are_refused(load):
    night = {"hours": 9, "speed": 60, "spoke_speed": 40, "late_cost": 1}
    document = sized(2_000, 10_001) | {"overnight": night}
    document["flows"] = [[document["customers"][0]["id"], document["customers"][1]["id"], 1]]
    with pytest.raises(InputError, match="with spoke_speed, 10,001 customers at 2,000 hubs"):
        gpu_hlrp.solve(load(document), iterations=1)


def test_too_many_periods_for_a_search_are_refused_before_any_table_of_pairs(load, monkeypatch):
    monkeypatch.setattr("gpu_hlrp.network.model.instance.assignment_tables", None)
    instance = load(
        sized(2_000, 1_000)
        | {"periods": [{"id": day} for day in range(51)], "max_hub_distance": 9, "flows": [["C0", "C1", 1]]}
    )
    with pytest.raises(InputError, match="102,000,000 pairs of a customer and a hub, with max_hub_distance"):
        gpu_hlrp.solve(instance.what_if(open_hubs=9))


@pytest.mark.parametrize("last", [46_339, 46_340, 199_999])
def test_flows_add_up_beyond_the_pairs_that_int32_can_number(last):
    ends = np.random.default_rng(last).choice([0, 1, 20_000, last - 1, last], (2, 200))
    flows = Flows.summed(*ends, np.ones(200))
    assert list(zip(zip(*flows[:2], strict=True), flows.amount, strict=True)) == sorted(
        Counter(zip(*ends, strict=True)).items()
    )


def test_a_misspelt_id_is_found_among_many():
    assert suggestion("c12345", (f"C{number}" for number in range(20_000))) == "; did you mean 'C12345'?"

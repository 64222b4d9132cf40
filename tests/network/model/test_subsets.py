import numpy as np
import pytest
from ruled_networks import ruled
from spreadsheets import assert_same, timed_document


def cut(document, customers, hubs):
    """The file with only these customers and hubs."""
    sites = [*hubs, *(len(document["hubs"]) + customer for customer in customers)]
    kept = {name: [document[name][row] for row in rows] for name, rows in (("hubs", hubs), ("customers", customers))}
    ids = {customer["id"] for customer in kept["customers"]}
    kept["flows"] = [flow for flow in document.get("flows") or () if ids.issuperset(flow[:2])] or None
    shapes = {"distances": (sites, sites), "travel_times": (sites, sites), "allocation_costs": (customers, hubs)}
    for name, (rows, columns) in shapes.items():
        if document.get(name):
            kept[name] = [[document[name][row][column] for column in columns] for row in rows]
    return document | kept


@pytest.mark.parametrize("seed", range(12))
def test_customers_in_another_order_equal_the_file_in_that_order(load, seed):
    document, order = ruled(seed), np.random.default_rng(seed).permutation(10)
    assert_same(load(document).subset(order), load(cut(document, order, range(3))))


def test_a_subset_equals_the_file_without_the_others(load):
    whole = load(timed_document())
    part = whole.subset(np.array([2, 0]), np.array([0]))
    assert 0 < len(part.flows.amount) < len(whole.flows.amount)
    assert_same(part, load(cut(timed_document(), [2, 0], [0])))

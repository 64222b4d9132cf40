"""An instance with no hubs."""

import numpy as np
import pytest
from networks import small
from spreadsheets import as_csv, assert_same

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.network.model.instance import candidates

CUSTOMERS = [["id", "x", "y", "demand"], ["A", 0, 0, 1], ["B", 3, 4, 2], ["C", 50, 0, 3]]


def listed(**terms):
    customers = [dict(zip(CUSTOMERS[0], row, strict=True)) for row in CUSTOMERS[1:]]
    hubs = [{key: customer[key] for key in ("id", "x", "y")} | terms for customer in customers]
    return {"name": "in", "hubs": hubs, "customers": customers, "vehicle": {"capacity": 9}}


def test_the_customers_sites_are_free_candidates(load):
    assert_same(load(listed() | {"hubs": None}), load(listed()))


def test_settings_give_the_sites_a_cost_and_a_capacity(tmp_path, load):
    terms = {"hub_fixed_cost": 7, "hub_capacity": 5}
    settings = [["setting", "value"], ["vehicle_capacity", 9], *terms.items()]
    expected = load(listed(fixed_cost=7, capacity=5))
    assert_same(gpu_hlrp.read(as_csv(tmp_path / "in", {"customers": CUSTOMERS, "settings": settings})), expected)
    assert_same(load(listed() | {"hubs": None} | terms), expected)


def test_a_hubs_own_numbers_beat_those_settings(load):
    document = small() | {"hub_fixed_cost": 7, "hub_capacity": 5}
    document["hubs"] = [{"id": "H", "x": 0, "y": 0}, {"id": "G", "x": 0, "y": 0, "fixed_cost": 0, "capacity": 8}]
    columns = {"x": [0, 0], "y": [0, 0], "fixed_cost": [None, 0], "capacity": [None, 8]}
    built = gpu_hlrp.build(columns, [[1, 1]], [[1]], vehicle_capacity=1, hub_fixed_cost=7, hub_capacity=5)
    for hubs in (load(document).hubs, built.hubs):
        assert (hubs.fixed_cost.tolist(), hubs.capacity.tolist()) == ([7, 0], [5, 8])


def test_matrices_over_the_customers_serve_the_candidates_too(load):
    roads = [[9, 1, 2], [3, 9, None], [5, 6, 9]]
    instance = load(listed() | {"hubs": None, "distances": roads, "travel_times": roads})
    for matrix in (instance.geometry.matrix, instance.travel_times):
        assert matrix[:3, 3:].tolist() == matrix[3:, :3].tolist() == [[0, 1, 2], [3, 0, 1e9], [5, 6, 0]]


@pytest.mark.parametrize("dialect", [{}, {"delimiter": ";", "encoding": "utf-16"}])
def test_one_file_of_customers_is_an_instance_that_asks_for_a_capacity(tmp_path, dialect):
    instance = gpu_hlrp.read(as_csv(tmp_path, {"shops": [["Our shops"], *CUSTOMERS]}, **dialect) / "shops.csv")
    assert instance.name == "shops" and instance.hub_ids == instance.customer_ids == ("A", "B", "C")
    with pytest.raises(InputError, match=r"does not say what a vehicle carries: add scenario\.vehicle_capacity"):
        gpu_hlrp.solve(instance.what_if(open_hubs=1))


def test_tables_that_may_hold_the_hubs_are_asked_about(tmp_path):
    as_csv(tmp_path, {"customers": CUSTOMERS, "ours": [row[:3] for row in CUSTOMERS]})
    with pytest.raises(InputError, match=r"tables\.hubs=ours"):
        gpu_hlrp.read(tmp_path)
    as_csv(tmp_path, {"hubs": CUSTOMERS})
    with pytest.raises(InputError, match=r"'hubs\.csv' is not read, since one file is named, and not its folder"):
        gpu_hlrp.read(tmp_path / "customers.csv")


def test_too_many_sites_are_thinned_as_the_load_is_spread(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_HUBS", 40)
    x, y = np.random.default_rng(0).uniform(0, 100, (2, 1000))
    demand = np.where(x < 50, 3.0, 1.0)
    demand[0] = 1000
    with pytest.warns(gpu_hlrp.InputWarning, match="40 of the 1,000 customers' sites"):
        instance = gpu_hlrp.build(customers={"x": x, "y": y, "demand": demand})
    chosen = np.array(instance.hub_ids, int) - 1
    assert chosen[0] == 0 and 27 <= (x[chosen] < 50).sum() <= 33 and 16 <= (y[chosen] < 50).sum() <= 24
    assert instance.geometry.points[:40].tolist() == np.column_stack([x, y])[chosen].tolist()


def test_the_candidates_leave_room_for_a_scenario_that_needs_every_pair():
    points = np.random.default_rng(0).uniform(0, 100, (2, 12_500))
    with pytest.warns(gpu_hlrp.InputWarning, match="1,600 of the 12,500"):
        gpu_hlrp.build(customers={"x": points[0], "y": points[1], "demand": 1})

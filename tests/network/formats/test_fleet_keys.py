"""Mixed routes, volumes, wages, hired vehicles and optional customers, in files and in results."""

import numpy as np
import pytest
from networks import on_a_line
from ruled_networks import fleeted
from spreadsheets import as_csv, assert_same, plain_tables, read_with_notes, with_cells

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.network.model.plan.pricing import price


@pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")
@pytest.mark.parametrize("name", ["out.json", "out.xlsx", "out"])
@pytest.mark.parametrize("seed", [0, 1, 4, 9])
def test_an_instance_is_read_as_it_was_written(load, tmp_path, seed, name):
    instance = load(fleeted(seed, 6) | {"name": "fleet"})
    instance.write(tmp_path / name)
    assert_same(gpu_hlrp.read(tmp_path / name), instance)


@pytest.mark.parametrize("seed", [8, 9])
def test_a_plan_keeps_its_price_in_every_form(load, tmp_path, seed):
    instance = load(fleeted(seed, 6))
    plan = gpu_hlrp.solve(instance, hardware="numpy", iterations=2, islands=1)
    for name in ("plan.json", "plan.xlsx", "results"):
        plan.write(tmp_path / name)
        again = gpu_hlrp.check(instance, tmp_path / name)
        assert (again.cost, again.unserved, again.violations) == (plan.cost, plan.unserved, plan.violations)


def test_a_plan_that_serves_nobody_has_all_its_results(load, tmp_path):
    instance = load(on_a_line({"unserved_cost": 5}, {"unserved_cost": 7}))
    plan = gpu_hlrp.solve(instance, hardware="numpy", iterations=2, islands=1)
    plan.write(tmp_path / "results")
    assert plan.feasible and (plan.routes, plan.unserved, plan.cost.unserved) == ([], ["A", "B"], 12)
    assert plan.tables()["customer_costs"]["total"].tolist() == [5, 7]


def test_a_mixed_route_lists_what_is_on_board(load):
    instance = load(on_a_line({"supply": 6}) | {"mixed_routes": True})
    plan = gpu_hlrp.check(instance, price(instance, Design([0], [Trip(0, 1, [0, 1])])))
    assert plan.tables()["routes"]["on_board"].tolist() == [9, 6] and plan.routes[0].load == 9


def test_a_table_gives_fleets_by_hub_and_the_types_that_customers_allow(tmp_path):
    vehicles = [["id", "capacity", "hub", "per_hub"], ["van", 5, "G", 2], ["van", "", "H", 1], ["truck", 20, "H", 3]]
    tables = plain_tables(settings=[["setting", "value"]], vehicles=vehicles)
    instance = gpu_hlrp.read(
        as_csv(tmp_path / "in", with_cells(tables, "customers", "vehicles", "van", "", "truck, van"))
    )
    assert instance.fleets.tolist() == [[2, 0], [1, 3]] and instance.may_visit[:, 1].tolist() == [False, True, True]
    with pytest.raises(InputError, match="unknown vehicle 'vann'"):
        gpu_hlrp.read(as_csv(tmp_path / "bad", with_cells(tables, "customers", "vehicles", "vann", "", "")))


@pytest.mark.parametrize("has_limit", [False, True])
def test_volume_is_the_amount_unless_there_is_another(tmp_path, has_limit):
    def loads(name, *headings):
        flows = [["origin", "destination", *headings], ["Ash", "Birch", *(3, 7)[: len(headings)]]]
        tables = plain_tables(flows=flows)
        tables["settings"] += [["volume_capacity", 9]] * has_limit
        instance = read_with_notes(as_csv(tmp_path / name, tables))[0]
        return instance.load.max(), instance.volume.max()

    assert loads("alone", "Volume") == (3, 0) and loads("both", "amount", "volume") == (3, 7)


def test_build_takes_the_keys():
    instance = gpu_hlrp.build(
        {"id": ["G", "H"], "x": [0, 9], "y": [0, 0]},
        {"x": [1, 2], "y": [1, 1], "demand": [1, 1], "vehicles": [["van"], None], "unserved_cost": [np.nan, 4]},
        vehicles=[{"id": "van", "capacity": 2, "per_hub": {"H": 2}}, {"id": "hired", "capacity": 3, "one_way": True}],
    )
    assert instance.fleets.tolist() == [[0, np.inf], [2, np.inf]] and instance.vehicles[1].one_way
    assert instance.may_visit.tolist() == [[True, False], [True, True]] and instance.is_optional.tolist() == [
        False,
        True,
    ]


def test_null_is_a_key_left_out_but_never_a_price_of_nothing(load):
    nulls = on_a_line({"service_time": None, "unserved_cost": None}, hub={"required": None}, speed=None)
    assert_same(load(nulls | {"hub_capacity_rule": None}), load(on_a_line(speed=1)))
    for document in on_a_line(hub={"fixed_cost": None}), on_a_line(time_cost=None):
        with pytest.raises(gpu_hlrp.InputError, match="cost: expected a number, got `null`"):
            load(document)

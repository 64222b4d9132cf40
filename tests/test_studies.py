"""A study in Python alone."""

import json
import math
import pickle
import warnings

import numpy as np
import openpyxl
import pytest
from docks import dock
from networks import network, reshaped, small
from ruled_networks import ruled
from spreadsheets import assert_same, records_in

import gpu_hlrp
from gpu_hlrp import InputError

KINDS = "copy.json", "copy.xlsx", "copy"


def solved(instance, **more):
    return gpu_hlrp.solve(instance, hardware="numpy", iterations=2, islands=1, **more)


@pytest.fixture(params=["network", "dock"])
def instance(request, load):
    return load(network(2, 6, 3) if request.param == "network" else dock(1, 3, 3))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("document", [*map(network, range(5)), *map(ruled, range(12)), reshaped(0)])
def test_a_network_is_read_back_as_it_was_written(load, tmp_path, document, kind):
    instance = load(document | {"currency": "€"})
    instance.write(tmp_path / kind)
    assert_same(instance, gpu_hlrp.read(tmp_path / kind))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", range(6))
def test_a_cross_dock_is_read_back_as_it_was_written(load, tmp_path, seed, kind):
    instance = load(dock(seed))
    instance.write(tmp_path / kind)
    copy = gpu_hlrp.read(tmp_path / kind)
    for key in "site_ids", "amount", "distance", "travel", "service", "early", "late", "handling", "window", "fleet":
        np.testing.assert_equal(getattr(copy, key), getattr(instance, key), key)
    assert (copy.doors, copy.changeover, copy.capacity) == (instance.doors, instance.changeover, instance.capacity)


def test_a_benchmarks_rounded_distances_are_written_out(saved, tmp_path):
    text = (
        "NAME: t\nTYPE: CVRP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nCAPACITY: 5\nNODE_COORD_SECTION\n1 0 0\n2 1 1\n"
    )
    instance = gpu_hlrp.read(saved(text + "3 2 2\nDEMAND_SECTION\n1 0\n2 1\n3 1\nDEPOT_SECTION\n1\n-1\nEOF\n", "t.vrp"))
    instance.write(tmp_path / "copy.json")
    assert solved(gpu_hlrp.read(tmp_path / "copy.json")).cost.total == 1 + 1 + 3


def test_an_instance_is_not_written_where_it_would_change(load, tmp_path):
    load(network(0)).write(tmp_path / "tables")
    load(network(1, flows="none")).write(tmp_path / "tables")
    assert not (tmp_path / "tables/flows.csv").exists()
    (tmp_path / "tables/Flows.csv").write_text("mine")
    with pytest.raises(InputError, match=r"Flows\.csv is in the way"):
        load(network(1, flows="none")).write(tmp_path / "tables")
    document = network(3)
    document["customers"][0]["id"] = "=A1"
    with pytest.raises(InputError, match="'=A1' would not be read back"):
        load(document).write(tmp_path / "other")


def test_what_if_leaves_the_instance_alone_and_is_recorded(instance):
    more = instance.what_if(flow_scale=0.5).what_if(flow_scale=0.5, vehicle_capacity=99)
    np.testing.assert_allclose(4 * more.load, instance.load)
    assert solved(more).scenario == {"flow_scale": 0.25, "vehicle_capacity": 99} and not solved(instance).scenario
    with pytest.raises(InputError, match="flow_scale"):
        instance.what_if(flowscale=2)
    with pytest.raises(InputError, match="flow_scale"):
        instance.what_if(flow_scale=-1)


@pytest.mark.parametrize("kind", KINDS)
def test_check_prices_a_plan_in_every_form(instance, tmp_path, kind):
    plan = solved(instance)
    plan.write(tmp_path / kind)
    assert gpu_hlrp.check(instance, tmp_path / kind).cost.total == pytest.approx(plan.cost.total)
    strained = gpu_hlrp.check(instance.what_if(vehicle_capacity=0.01), plan)
    assert plan.feasible and not strained.feasible and "capacity" in strained.violations[0]


def test_check_refuses_what_is_no_plan_of_this_problem(load):
    with pytest.raises(InputError, match="not the plan of a cross-dock"):
        gpu_hlrp.check(load(dock(1)), solved(load(small())))
    with pytest.raises(InputError, match="expected a plan or a path, got int"):
        gpu_hlrp.check(load(small()), 3)


def test_the_frames_are_the_files_of_a_run(instance, tmp_path):
    plan = solved(instance)
    plan.write(tmp_path / "out")
    plan.write(tmp_path / "plan.xlsx")
    frames = plan.tables()
    assert {*frames} == {file.stem for file in tmp_path.glob("out/*.csv")}
    assert list(frames) == openpyxl.load_workbook(tmp_path / "plan.xlsx").sheetnames
    assert frames["costs"].cost.tolist() == [float(row["cost"]) for row in records_in(tmp_path / "out/costs.csv")]
    with pytest.raises(InputError, match="pass instance="):
        pickle.loads(pickle.dumps(plan)).tables()


def test_a_plan_is_not_written_over_its_instance(load, tmp_path):
    instance = load(small())
    instance.write(tmp_path / "tables")
    with pytest.raises(InputError, match="holds an instance"):
        solved(instance).write(tmp_path / "tables")


def test_a_report_compares_two_plans(instance, tmp_path):
    plan = solved(instance.what_if(flow_scale=0.5))
    today = solved(instance)
    plan.report(tmp_path / "page.html", compare=today)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert f"{abs(today.cost.total - plan.cost.total):,.2f} (" in page and "flow_scale=0.5" in page


def test_progress_is_reported(instance):
    calls = []
    plan = solved(instance, progress=calls.append)
    assert calls[-1].iterations == 2 and 0 < calls[0].seconds < math.inf
    assert calls[-1].best == plan.cost.total <= calls[0].best * 1.001
    assert len(repr(instance)) < 100 and len(repr(plan)) < 100


def test_the_scenario_and_the_warnings_are_in_every_output(load, tmp_path):
    document = network(2, 6, 3, distances="sphere")
    document["customers"].append({"id": "idle", "lat": 45, "lon": 0})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = load(document)
    solved(instance.what_if(force_shut="H2", hub_capacity=999)).write(tmp_path / "out")
    assert len(caught) == 1
    for name in "plan.json", "plan.geojson":
        content = json.loads((tmp_path / "out" / name).read_bytes())
        assert content["scenario"] == {"hub_capacity": 999, "force_shut": ["H2"]} and "idle" in content["warnings"][0]
    for name in "notes.csv", "report.html":
        text = (tmp_path / "out" / name).read_text(encoding="utf-8")
        assert "hub_capacity=999 force_shut=H2" in text and "no flow and no demand: idle" in text

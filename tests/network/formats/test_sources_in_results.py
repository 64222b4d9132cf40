"""Sources, sizes and coverage in a plan's tables, map and page."""

import json
import pickle

import numpy as np
import pytest
from msgspec.structs import asdict
from spreadsheets import records_in
from supplied import any_plan, supplied, two_depots, two_depots_plan

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.report.coverage import covered_within

pytestmark = pytest.mark.filterwarnings("ignore:.*changes nothing")


@pytest.fixture
def priced(load, saved):
    return lambda plan={}, **keys: gpu_hlrp.check(load(two_depots(**keys)), saved(two_depots_plan(**plan), "plan.json"))


def sections_of(plan):
    return {one.title: one for one in PROBLEM.sections(plan.sites, plan, PROBLEM.all_tables(plan.sites, plan))}


@pytest.mark.parametrize("seed", range(24))
def test_the_shares_add_up_part_by_part(load, seed):
    instance = load(supplied(seed))
    plan = any_plan(instance.what_if(force_shut="H2") if seed % 3 == 0 else instance, seed)
    tables = plan.tables()
    for name in "customer_costs", "hub_costs":
        assert (tables[name].total >= 0).all()
        for part, cost in asdict(plan.cost).items():
            assert np.sum(tables[name].get(part, 0)) == pytest.approx(cost), (name, part)
    assert tables["sources"].cost.sum() == pytest.approx(plan.cost.sources)
    assert tables["sourcing"].inbound_cost.sum() == pytest.approx(plan.cost.inbound)


def test_each_cost_goes_to_those_who_cause_it(priced):
    tables = priced().tables()
    hubs, customers = tables["hub_costs"].set_index("hub"), tables["customer_costs"]
    assert hubs.hubs.to_dict() == {"West": 40, "East": 10, "Spare": 0}
    assert hubs.closing.tolist() == [0, 0, 32] and customers.closing.tolist() == [18, 6, 4, 4]
    assert customers.handling.tolist() == [0, 0, 2, 2] and customers.sources.tolist() == [13.5, 4.5, 3, 3]
    share = (2 / 6 + 1 / 2) / 2  # West's, of the trunk that goes on to East
    west = 6 + 6 + 6 * share + 26 * 60 * share / (60 * share + 260 * (1 - share))
    assert customers.trunk.tolist() == pytest.approx([west * 3 / 4, west / 4, *[(44 - west) / 2] * 2])


def test_a_hub_that_a_scenario_shuts_keeps_a_row_for_its_lease(priced):
    plan = priced()
    costs = gpu_hlrp.check(plan.sites.what_if(force_shut="Spare"), plan).tables()["hub_costs"]
    assert costs.set_index("hub").closing.to_dict() == {"West": 0, "East": 0, "(forced shut)": 32}


def test_the_tables_say_what_the_plan_does(priced, tmp_path):
    priced().write(out := tmp_path / "out")

    def cells(name, *columns):
        return [" ".join(row[column] for column in columns) for row in records_in(out / f"{name}.csv")]

    assert cells("hubs", "size", "capacity", "utilisation", "min_load")[:2] == [
        "large 30.0 0.4 9.0",
        "small 8.0 0.5 0.0",
    ]
    assert cells("sources", "source", "hubs", "load", "capacity", "cost") == [
        "Plant 2 16.0  24.0",
        "Port 0 0.0 50.0 0.0",
    ]
    assert cells("sourcing", "hub", "load", "distance") == ["West 12.0 30.0", "East 4.0 130.0"]
    assert cells("trunks", "trunk", "hub", "amount", "full_loads") == ["1 West 2.0 ", "1 East 4.0 ", "2 West 10.0 1"]
    assert cells("assignments", "distance", "covered") == ["1.0 yes", "3.0 yes", "2.0 yes", "20.0 no"]
    assert cells("coverage", "share", "covered") == ["0.8 0.875"]


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_comes_back_from_every_form(load, tmp_path, seed):
    instance = load(supplied(seed))
    plan = gpu_hlrp.check(instance, any_plan(instance, seed))
    for name in "out", "plan.xlsx":
        plan.write(tmp_path / name)
    for name in "out", "out/routes.csv", "out/plan.json", "plan.xlsx":
        assert gpu_hlrp.check(instance, tmp_path / name) == plan, name
        assert PROBLEM.fitted(instance, PROBLEM.read_plan(tmp_path / name)).plan.sourcing == plan.sourcing
    assert pickle.loads(pickle.dumps(plan)) == plan


@pytest.mark.parametrize(
    ("table", "old", "new", "fault"),
    [
        ("hubs", "large", "small", "hub West handles 12, over its capacity of 8"),
        ("hubs", "small", "large", "hub East handles 4, under its min_load of 9"),
        ("hubs", "large", "", "hub West has no size, and needs one of small, large"),
        ("hubs", "large", "huge", "hub West: unknown size 'huge'; it has small, large"),
        ("sourcing", "Plant,East", "Port,East", "hub East has 1 stop of trunks from source Plant and needs none"),
        ("sourcing", "source,", "plant,", "there is no column source"),
        ("trunks", "Plant,2,East", "Plant,2,Est", "trunk 1: unknown hub 'Est'"),
        ("trunks", "Plant,2,East", "Port,2,East", "an earlier row gives this trunk 'Plant'"),
    ],
)
def test_an_edit_to_a_table_counts(priced, tmp_path, table, old, new, fault):
    (plan := priced()).write(tmp_path / "out")
    file = tmp_path / f"out/{table}.csv"
    file.write_bytes(file.read_bytes().replace(old.encode(), new.encode()))
    try:
        faults = gpu_hlrp.check(plan.sites, tmp_path / "out").violations
    except InputError as error:
        faults = [str(error)]
    assert plan.feasible and any(fault in one for one in faults), faults


def test_the_command_sums_a_plan_up(cli, saved):
    instance, plan = saved(two_depots()), saved(two_depots_plan(), "plan.json")
    said = cli("check", instance, plan).stdout + cli("inspect", instance).stdout
    for words in "2 sources", "West (large), East (small)", "Plant (2 hubs)", "2 trips", "87.5%", "small at 2 hubs":
        assert words in said


@pytest.mark.parametrize("seed", range(8))
def test_the_curve_of_load_by_distance_is_what_any_coverage_would_measure(load, seed):
    plan = any_plan(instance := load(supplied(seed)), seed)
    distances, shares = covered_within(instance, plan)
    for distance, share in zip(distances[::3].tolist(), shares[::3], strict=True):
        asked = instance.what_if(coverage_distance=distance, coverage_share=1)
        assert gpu_hlrp.check(asked, plan).covered == pytest.approx(share, abs=1e-12)
    assert shares[-1] == pytest.approx(1)


def test_the_page_marks_the_coverage(priced):
    sections = sections_of(priced(trunk=two_depots()["trunk"] | {"emissions": 1}))
    curve, mark = sections["Load by distance"].traces
    assert dict(zip(curve["x"], curve["y"], strict=True))[10] == 87.5 and (mark["x"][1], mark["y"][1]) == (10, 80)
    assert sections["Hub utilisation"].layout["yaxis"]["ticktext"] == ["West (large) ", "East (small) "]
    assert sections["Emissions"].layout["yaxis"]["ticktext"] == ["trunks "]
    assert {"Sources", "Sourcing", "Trunks"} <= {*sections}


@pytest.mark.parametrize(("trunk", "kind"), [({"capacity": 5}, "trunk"), (None, "sourcing")])
def test_the_map_leads_from_the_sources_to_the_hubs(load, tmp_path, trunk, kind):
    document = supplied(1) | {"trunk": trunk}
    (plan := any_plan(load(document), 1)).write(tmp_path / "out")
    features = json.loads((tmp_path / "out/plan.geojson").read_bytes())["features"]
    places = {one["id"]: [one["lon"], one["lat"]] for one in (*document["sources"], *document["hubs"])}
    drawn = {
        own: [
            (one["properties"], one["geometry"]["coordinates"]) for one in features if one["properties"]["kind"] == own
        ]
        for own in ("source", kind)
    }
    assert [point for _, point in drawn["source"]] == [places[name] for name in ("F0", "F1", "F2")]
    assert len(drawn[kind]) == len(plan.trunks or plan.sourcing)
    for facts, line in drawn[kind]:
        way = [facts["source"], *facts["stops"], facts["source"]] if trunk else [facts["source"], facts["hub"]]
        assert line == [places[name] for name in way]
    assert "Sources" in [text.get_text() for text in plan.plot().axes[0].get_legend().get_texts()]


def test_sources_that_are_only_in_a_matrix_are_drawn(priced):
    document = two_depots()
    sites = {
        kind: [one | {"x": None, "y": None} for one in document[kind]] for kind in ("hubs", "customers", "sources")
    }
    x = np.array([one["x"] for kind in sites for one in document[kind]])
    plan = priced(**sites, distances=abs(x - x[:, None]).tolist())
    points, _ = PROBLEM.drawing(plan.sites, plan, PROBLEM.tables(plan.sites, plan)).layout()
    assert np.linalg.norm(points[-2] - points[0]) == pytest.approx(30, rel=0.2)

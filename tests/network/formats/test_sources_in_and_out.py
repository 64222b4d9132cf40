"""Sources and sizes from Python, under scenarios, and written out again."""

import numpy as np
import pandas
import pytest
from distributors import KM, distributor_document, distributor_tables
from spreadsheets import as_csv, assert_same, read_with_notes

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.cli.template import template

FORMS = "out.json", "out", "out.xlsx"
SETTINGS = dict(distributor_tables()["settings"][1:])
PLAN = {
    "open_hubs": ["H"],
    "sizes": {"H": "large"},
    "routes": [{"hub": "H", "kind": "delivery", "stops": ["Ash", "Birch"]}],
    "sourcing": [["F1", "H"], ["Spring", "H"]],
    "trunks": [{"source": own, "stops": ["H"]} for own in ("F1", "Spring")],
}


def with_shared_ids():
    document = distributor_document(distances=KM, travel_times=KM)
    document["sources"][0]["id"], document["sources"][1]["id"] = "G", "Ash"
    for site in (*document["hubs"], *document["customers"], *document["sources"]):
        del site["x"], site["y"]
    return document


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "document",
    [
        distributor_document(),
        distributor_document(travel_times=KM),
        distributor_document(hubs=None, distances=[row[2:] for row in KM[2:]]),
        distributor_document(hubs=[{"id": "G, H", "x": 0, "y": 1, "sizes": [{"id": 1}, {"id": 2}]}]),
        distributor_document(sources=[{"id": 1, "x": 2, "y": 2}], product_shares=None, trunk=None, inbound_cost=0),
        with_shared_ids(),
    ],
)
def test_a_round_trip_keeps_everything(load, tmp_path, form, document):
    (instance := load(document)).write(tmp_path / form)
    again, notes = read_with_notes(tmp_path / form)
    assert_same(again, instance)
    assert not notes


@pytest.mark.parametrize("form", FORMS)
def test_a_shut_hub_still_costs_when_written(load, saved, tmp_path, form):
    load(distributor_document()).what_if(force_shut="G").write(tmp_path / form)
    plan = gpu_hlrp.check(gpu_hlrp.read(tmp_path / form), saved(PLAN, "plan.json"))
    assert plan.cost.closing == 80
    assert plan.cost == gpu_hlrp.check(load(distributor_document()), tmp_path / "plan.json").cost


@pytest.mark.parametrize("form", FORMS)
def test_an_unlimited_size_does_not_get_its_hubs_capacity(tmp_path, form):
    tables = distributor_tables(sizes=[["size", "capacity"], ["any", "unlimited"]])
    gpu_hlrp.read(as_csv(tmp_path / "in", tables)).write(tmp_path / form)
    assert gpu_hlrp.read(tmp_path / form).hubs.by_size("capacity").min() >= 1e100


def test_a_table_cannot_hold_a_product_without_a_source(load, tmp_path):
    instance = load(distributor_document(product_shares={"beer": 0.5, "water": 0.3, "wine": 0.2}))
    with pytest.raises(InputError, match="no source has wine"):
        instance.write(tmp_path / "out")


def test_writing_again_leaves_no_stale_tables(load, tmp_path):
    load(distributor_document()).write(tmp_path / "out")
    plain = distributor_document(hubs=None, sources=None, product_shares=None, trunk=None, inbound_cost=0)
    load(plain).write(tmp_path / "out")
    assert_same(gpu_hlrp.read(tmp_path / "out"), load(plain))


def test_build_takes_frames_and_a_matrix(load):
    tables = distributor_tables(settings=None)
    frames = {name: pandas.DataFrame(rows[1:], columns=rows[0]) for name, rows in tables.items()}
    instance = gpu_hlrp.build(**frames, distances=np.array(KM), travel_times=np.array(KM), **SETTINGS)
    assert_same(instance, load(distributor_document(distances=KM, travel_times=KM)))


def test_build_takes_records_as_json_has_them(load):
    document = distributor_document()
    sources = [one | {"share": document["product_shares"][one["product"]]} for one in document["sources"]]
    assert_same(gpu_hlrp.build(document["hubs"], document["customers"], sources=sources, **SETTINGS), load(document))


def test_build_takes_bare_sources_and_no_hubs():
    customers = distributor_document()["customers"]
    instance = gpu_hlrp.build(customers=customers, sources=[[5, 5]], sizes={"id": ["S"], "capacity": [9]})
    assert (instance.source_ids, instance.hubs.by_size("capacity").tolist()) == (("1",), [[9], [9]])


def test_the_command_takes_the_keys_as_a_scenario(cli, saved, load):
    changes = {"inbound_cost": 0.5, "trunk_capacity": 2, "trunk_fixed_cost": 7, "trunk_distance_cost": 3}
    changes |= {"trunk_max_stops": 1, "trunk_emissions": 2, "coverage_distance": 5, "coverage_share": 0.5}
    changed = load(distributor_document()).what_if(**changes)
    assert (changed.inbound_cost, *changed.trunk, *changed.coverage) == tuple(changes.values())
    run = cli("inspect", saved(distributor_document()), *(f"scenario.{key}={own}" for key, own in changes.items()))
    assert run.returncode == 0 and all(f" {key}={own}" in run.stdout for key, own in changes.items())


def test_the_whole_template_has_sources_and_sizes(tmp_path):
    template([str(tmp_path / "all"), "--all"])
    template([str(tmp_path / "plain")])
    (whole, notes), plain = read_with_notes(tmp_path / "all"), gpu_hlrp.read(tmp_path / "plain")
    assert whole.sources and whole.hubs.sizes and whole.trunk and whole.coverage and not notes
    assert not plain.has_echelon

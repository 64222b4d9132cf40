import json

import numpy as np
import pytest
from distributors import KM, SITES, distributor_document, distributor_tables, with_setting
from spreadsheets import (
    as_csv,
    as_workbook,
    asked_about,
    assert_same,
    deliveries,
    read_with_notes,
    with_cells,
    with_settings,
)

import gpu_hlrp
from gpu_hlrp import InputError, InputWarning
from gpu_hlrp.geometry import NO_ROAD

TABLES = distributor_tables()
PLAIN = deliveries()
SIZES = TABLES["sizes"]
FACTORIES = [["id", "lat", "lon", "capacity"], ["F", 50, 8, 90]]


@pytest.fixture(params=[as_csv, as_workbook])
def opened(request, tmp_path):
    """Gives the instance, and its warnings as one text."""
    folders = (tmp_path / str(number) / "in" for number in range(9))

    def read(tables):
        (folder := next(folders)).parent.mkdir()
        instance, notes = read_with_notes(request.param(folder, tables))
        return instance, "\n".join(notes)

    return read


def renamed(tables, name, title, *headings):
    others = {own: rows for own, rows in tables.items() if own != name}
    return others | {title: [headings or tables[name][0], *tables[name][1:]]}


def shares(*cells, heading="share"):
    tables = with_cells(TABLES, "sources", "share", *cells)
    return renamed(tables, "sources", "sources", *tables["sources"][0][:-1], heading)


def test_tables_say_what_json_does(opened, load):
    instance, notes = opened(TABLES)
    assert_same(instance, load(distributor_document()))
    assert not notes


@pytest.mark.parametrize(
    "tables",
    [
        shares("70%", "", "30 %"),
        shares("", "0,7", "30,0%"),
        shares(70, 70, 30, heading="Share (%)"),
        shares(0.7, "", 0.3, heading="Share %"),
        with_cells(shares(0.7, "", 0.3), "sources", "product", "beer", "Beer ", "water"),
        with_setting(TABLES, "coverage_share", "95%"),
        with_setting(TABLES, "coverage_share", 95, "Coverage share (%)"),
        with_setting(TABLES, "trunk_distance_cost", 1.4, "Trunk cost per km"),
        renamed(TABLES, "sources", "Factories", "Factory", "X", "Y", "Fixed costs", "Cost per unit", "Max capacity",
                "Product name", "Share of demand"),
        renamed(TABLES, "sources", "Source", "source", *TABLES["sources"][0][1:]) | {"Sources": [["Name"], ["Census"]]},
        renamed(TABLES, "sizes", "Hub sizes", "Name", "Depot", "Capacity", "Opening cost", "Handling", "Minimum load"),
        renamed(TABLES, "hubs", "Sites", "id", "x", "y", "fixed_cost", "capacity", "Closure cost", "Min throughput"),
        with_cells(TABLES, "sizes", "hub", "G, h", "H"),
        with_settings(renamed(TABLES, "sources", "Upstream"), "tables.sources=Upstream"),
    ],
)  # fmt: skip
def test_files_as_people_type_them(opened, load, tables):
    assert_same(opened(tables)[0], load(distributor_document()))


def test_a_bare_percentage_is_told(opened):
    instance, notes = opened(with_setting(TABLES, "coverage_share", 95))
    assert instance.coverage.share == 0.95 and "95 is read as 95%" in notes


def test_a_lone_product_needs_no_share(opened):
    tables = with_cells(shares("", "", ""), "sources", "product", *["beer"] * 3)
    assert opened(tables)[0].product_shares == (("beer", 1),)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (shares(0.4, 0.3, 0.3), "row 3, column share: row 2 gives beer the share 0.4"),
        (shares(0.35, 0.35, 0.3), "the shares of beer, water add up to 0.65"),
        (shares(0.7, "", ""), "row 4, column product: water has no share"),
        (shares(1, "", 0), "the share of water must be above 0"),
        (shares("most", "", 0.3), "row 2, column share: 'most' is not a number"),
        (with_cells(TABLES, "sources", "product", "beer", "", "water"), "row 3, column share: .* names none"),
        (with_cells(shares(0.7, "", 0.3), "sources", "product", "beer", "", "water"), "source F2 names no product"),
        (with_cells(TABLES, "sources", "id", "F1", "F2", "F1"), "row 4, column id: .* a source has one product"),
        (with_cells(TABLES, "sources", "id", "F1", "F1", "F3"), "row 3, column id: 'F1' is already in row 2"),
        (with_cells(TABLES, "sources", "fixed_cost", 1, "", 2), "fixed_cost is empty for F2"),
        (with_cells(TABLES, "sources", "Lead time", 1, 2, 3), "the column 'Lead time' is not read"),
        (distributor_tables(sources=[["id", "capacity"], ["F", 1]]), "it needs the columns x and y"),
        (with_setting(TABLES, "coverage_share", "120%"), "'120%' is not a number|120% must be"),
        (with_setting(TABLES, "coverage_share", ""), "coverage_distance: it needs coverage_share too"),
        (with_settings(TABLES, "Trunk cost=1.4"), "'Trunk cost' is read as the transfer_cost"),
        (with_cells(TABLES, "sizes", "hub", "", "Hx"), "row 3, column hub: unknown hub 'Hx'"),
        (TABLES | {"sizes": [*SIZES, SIZES[1]]}, "row 4, column size: row 2 offers 'small' at every hub already"),
        (TABLES | {"sizes": [*SIZES, ["small", "G", "", 250, 0, ""]]}, "row 4.* needs its own capacity too"),
        (with_cells(TABLES, "hubs", "sizes", "S, L", "S"), "a choice of sizes is a table sizes"),
        (renamed(TABLES, "sources", "Suppliers"), "tables.sources=Suppliers"),
        (with_cells(PLAIN, "hubs", "Minimum capacity", 1, 2), "columns.hubs.min_load=.?Minimum capacity"),
    ],
)
def test_doubts_and_faults_are_named(opened, tables, cause):
    with pytest.raises(InputError, match=cause):
        opened(tables)


def test_a_hubs_own_row_replaces_that_for_all(opened):
    hubs = opened(TABLES | {"sizes": [*SIZES, ["small", "H", "unlimited", 250, 0, ""]]})[0].hubs
    assert [[size[:3] for size in own] for own in hubs.sizes] == [
        [("small", 200, 20)],
        [("small", 250, np.inf), ("large", 700, 90)],
    ]


def test_a_hub_whose_sizes_have_costs_needs_none(opened):
    assert opened(with_cells(TABLES, "hubs", "fixed_cost", 450, ""))[0].hubs.by_size("fixed_cost")[1, 1] == 700


def test_without_hubs_the_customers_sites_have_the_sizes(opened):
    instance = opened(with_cells(distributor_tables(hubs=None), "sizes", "hub", "", "Birch"))[0]
    assert instance.hub_ids == ("Ash", "Birch") and [*map(len, instance.hubs.sizes)] == [1, 2]
    assert instance.trunk_geometry.points.tolist() == [[1, 4], [8, 5], [20, 0], [-9, 3], [4, 30]]


def test_units_are_converted(opened):
    tables = with_settings(with_setting(TABLES, "trunk_capacity", "26000 kg"), "load_unit=t", "load_period=day")
    tables = renamed(tables, "customers", "customers", "id", "x", "y", "demand (t)")
    tables["sources"] = [["id", "x", "y", "Capacity (kg/week)", "Annual rent"], ["F", 1, 1, 70000, 730]]
    tables["sizes"] = [["size", "capacity (kg)", "min_load (kg)", "Annual rent"], ["one", 9000, 500, 365]]
    instance = opened(tables)[0]
    assert (instance.trunk.capacity, *instance.sources.capacity, *instance.sources.fixed_cost) == (26, 10, 2)
    assert instance.hubs.sizes[0] == (("one", 1, 9, None, 0.5),)


def pairs(*blocks):
    """A list of distances, between these ranges of sites and in one direction."""
    ends = [(one, other) for first, second in blocks for one in range(*first) for other in range(*second)]
    rows = [[SITES[one], SITES[other], KM[one][other]] for one, other in ends if one > other]
    return [["from", "to", "km"], *rows]


def matrix(sites):
    return [["", *sites], *([site, *row[: len(sites)]] for site, row in zip(sites, KM, strict=False))]


def test_a_matrix_has_the_sources_and_travel_times_need_not(opened, load):
    expected = load(distributor_document(distances=KM, travel_times=KM))
    for timed in (SITES, SITES[:4]):
        instance, notes = opened(distributor_tables(distances=matrix(SITES), travel_times=matrix(timed)))
        assert_same(instance, expected)
        assert not notes


def test_a_list_needs_sources_only_with_hubs(opened):
    hubs, customers, sources = (0, 2), (2, 4), (4, 7)
    local = (customers, hubs), (customers, customers)
    instance = opened(distributor_tables(distances=pairs(*local, (hubs, hubs), (sources, hubs))))[0]
    assert instance.trunk_geometry.matrix[[2, 1, 2], [1, 2, 3]].tolist() == [KM[4][1], KM[4][1], NO_ROAD]
    with pytest.raises(InputError, match="there is no distance from hub G to source Spring"):
        opened(distributor_tables(distances=pairs(*local, (hubs, hubs), ((4, 6), hubs))))
    with pytest.raises(InputError, match="there is no distance from hub G to hub H"):
        opened(tables := distributor_tables(distances=pairs(*local, (sources, hubs))))
    direct = opened(with_setting(tables, "trunk_max_stops", 1))[0]
    with pytest.warns(InputWarning, match="each trunk has one stop"):
        direct.what_if(trunk_max_stops=2)


def test_a_source_may_have_the_id_of_another_site(opened):
    tables = with_cells(TABLES, "sources", "id", "G", "Ash", "Spring")
    for labels in (["G", "Ash"], ["source:G", "source:Ash"]):
        matrices = {"distances": matrix([*SITES[:4], *labels, "Spring"]), "travel_times": matrix(SITES[:4])}
        assert opened(tables | matrices)[0].whole_geometry.matrix.tolist() == KM
    with pytest.raises(InputError, match="two sites that lie apart; label them hub:G and source:G"):
        opened(tables | {"distances": matrix([*SITES[:4], "Spring"])})


def test_one_table_may_hold_all_sites(opened):
    sites = [
        ["id", "Type", "x", "y", "demand", "capacity", "product", "share"],
        *(["F", "Factory", 9, 9, "", 90, "beer", "100%"], ["G", "Depot", 0, 1, "", 40, "", ""]),
        *(["Ash", "Shop", 1, 4, 3, "", "", ""], ["Mill", "Plant", 2, 4, 3, "", "", ""]),
    ]
    instance, notes = opened({"Sites": sites, "settings": TABLES["settings"]})
    assert (instance.source_ids, instance.hub_ids, instance.customer_ids) == (("F",), ("G",), ("Ash", "Mill"))
    assert (*instance.sources.capacity, *instance.hubs.capacity, *instance.product_shares) == (90, 40, ("beer", 1))
    assert "row 5 has a load, so it is a customer" in notes
    instance = opened({"Sites": sites[:2] + sites[3:], "settings": PLAIN["settings"]})[0]
    assert (instance.source_ids, instance.hub_ids) == (("F",), ("Ash", "Mill"))


def test_sources_may_be_points_on_a_map(tmp_path):
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [8, 50]}, "properties": {"name": "F"}}
    folder = as_csv(tmp_path / "in", PLAIN)
    (folder / "plants.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [point]}))
    sources = read_with_notes(folder)[0].sources
    assert (sources.ids, sources.points.tolist()) == (("F",), [[8, 50]])


@pytest.mark.parametrize(
    "tables",
    [
        PLAIN | {"Sources": [["Name", "URL"], ["The census of the year", "https://example.org/census"]]},
        with_settings(PLAIN | {"Sizes": [["size", "length"], ["S", 20]]}, "tables.ignore=Sizes"),
        with_settings(PLAIN | {"sources": FACTORIES}, "tables.sources=none", "columns.unread=ignore"),
        with_settings(PLAIN | {"Plants": FACTORIES}, "columns.unread=ignore"),
        renamed(PLAIN, "hubs", "Plants"),
        renamed(PLAIN, "hubs", "sources"),
        renamed(PLAIN, "customers", "Factories"),
        PLAIN | {"sources": [["id", "lat", "lon"]], "sizes": SIZES[:1]},
    ],
)
def test_those_names_may_mean_something_else(opened, tables):
    assert_same(opened(tables)[0], opened(PLAIN)[0])


def test_sizes_may_be_those_of_vehicles(opened):
    instance = opened(PLAIN | {"settings": PLAIN["settings"][:1], "Sizes": [["id", "capacity"], ["van", 20]]})[0]
    assert (instance.vehicle.id, instance.hubs.sizes) == ("van", None)


def test_an_idle_plant_is_a_customer_while_nothing_speaks_of_sources(opened):
    tables = with_cells(
        with_cells(PLAIN, "customers", "demand", 3, 4, ""), "customers", "type", "shop", "shop", "plant"
    )
    assert opened(with_settings(tables, "columns.customers.ignore=type"))[0].sources is None
    assert opened(with_settings(tables, "inbound_cost=1"))[0].source_ids == ("Cedar",)


def test_sources_beside_a_lone_file_are_asked_about(tmp_path):
    tables = {"shops": PLAIN["customers"], "sources": [["Name", "URL"], ["Census", "example.org"]]}
    assert gpu_hlrp.read(as_csv(tmp_path / "in", tables) / "shops.csv").customer_count == 3
    with pytest.raises(InputError, match=r"'sources\.csv' is not read"):
        gpu_hlrp.read(as_csv(tmp_path / "in", tables | {"sources": FACTORIES}) / "shops.csv")


@pytest.mark.parametrize(("place", "finding"), [((8, 50), "lat and lon are swapped"), ((0, 0), "was not found")])
def test_a_sources_place_is_checked(opened, place, finding):
    tables = PLAIN | {"sources": [["id", "lat", "lon"], ["F", *place]]}
    assert f"{finding}: source F" in asked_about(opened(tables)[0])
    assert not asked_about(opened(with_settings(tables, "confirm=place of source F"))[0])

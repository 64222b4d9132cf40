import re

import pytest
from spreadsheets import as_csv, assert_same, dock_tables, plain_tables, read_with_notes, with_cells, with_settings

import gpu_hlrp
from gpu_hlrp import InputError


def headed(tables, name, header):
    return tables | {name: [header.split("|"), *tables[name][1:]]}


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("hubs", "Site|Latitude|Longitude|Fixed costs (EUR/day)|Max capacity"),
        ("hubs", "Depot ID|Lat.|Long.|Opening cost [€]|Capacity in pallets"),
        ("hubs", "WarehouseName|GPS latitude|gps_lng|Daily fixed cost|capacity_kg"),
        ("hubs", "Standort|Breitengrad|Längengrad|Fixkosten|Kapazität"),
        ("hubs", "DC|lat(°)|lon(°)|Fixed cost per day|Hub capacity (t/day)"),
        ("customers", "Customer name|Lat|Lng"),
        ("customers", "Store #|customer_lat|customer_lon"),
        ("flows", "Sender|Receiver|Pallets"),
        ("flows", "From customer|To customer|Volume (m³)"),
        ("flows", "origin_id|dest_id|Weight kg"),
        ("settings", "Parameter|Wert"),
    ],
)
def test_everyday_headings_are_read_and_reported(read_tables, name, header):
    instance, notes = read_tables(headed(plain_tables(), name, header))
    assert_same(instance, read_tables(plain_tables())[0])
    assert f"read {header.split('|')[0]!r} as " in notes and "not read" not in notes


@pytest.mark.parametrize(
    "names", ["Settings|Depots|Clients|Shipments", "Parameters|1 Warehouse list|Customer data|OD matrix"]
)
def test_everyday_names_of_tables(read_tables, names):
    instance, notes = read_tables(dict(zip(names.split("|"), plain_tables().values(), strict=True)))
    assert_same(instance, read_tables(plain_tables())[0])
    assert f"read the table {names.split('|')[1]!r} as hubs" in notes


def test_a_cross_dock_takes_everyday_names_too(read_tables):
    tables = headed(dock_tables(), "suppliers", "Supplier|X coord|Y coord|window_start|window_end")
    assert_same(read_tables(tables)[0], read_tables(dock_tables())[0])


def test_everyday_settings_and_vehicles(read_tables):
    settings = [["setting", "value"], ["Number of depots", 2]]
    fleet = [["Type", "Payload (kg)", "Cost per km", "Average speed (km/h)"], ["van", 9, 0.5, 60]]
    tables = with_cells(plain_tables(settings=settings, Fleet=fleet), "customers", "Unloading time (min)", 15, 30, 6)
    instance, _ = read_tables(tables)
    assert instance.open_hubs == 2 and instance.vehicle[:6] == (9, 0, 0.5, 0.5, "van", 60)
    assert instance.service_time.tolist() == [0.25, 0.5, 0.1]


@pytest.mark.parametrize(
    "tables",
    [
        with_cells(plain_tables(), "hubs", "Max capacity", 1, 1),
        with_cells(plain_tables(), "hubs", "Name", "a", "b"),
        with_cells(plain_tables(), "customers", "Volume", 1, 1, 1),
        with_cells(plain_tables(), "customers", "Address", "1 High St, Ayr", "", "2 Low Rd"),
        plain_tables(Depots=[["id", "x", "y"], ["Z", 0, 0]]),
        plain_tables(Fleet=[["capacity"], [1]]),
    ],
    ids=["capacity", "name", "volume", "address", "depots", "fleet"],
)
def test_a_guess_never_changes_what_exact_names_say(read_tables, tables):
    instance, notes = read_tables(with_settings(tables, "columns.unread=ignore"))
    assert_same(instance, read_tables(plain_tables())[0])
    assert "is not read" in notes


@pytest.mark.parametrize(
    ("name", "heading"),
    [
        *(("hubs", own) for own in ("Load (min)", "Capacity (min)", "capacity_min", "Minimum capacity", "Throughput")),
        *(("hubs", own) for own in ("Max fixed cost", "Cost")),
        *(("customers", own) for own in ("Max weight", "Max service time", "min_service_time", "Order")),
        *(("vehicles", own) for own in ("Max speed", "Weight", "Min stops", "Distance", "min_shift")),
    ],
)
def test_a_name_that_may_mean_something_else_is_not_taken(read_tables, name, heading):
    tables = plain_tables(hubs=[["id", "x", "y"], ["G", 1, 1]], customers=[["id", "x", "y", "demand"], ["A", 2, 2, 1]])
    tables |= {"settings": [["setting", "value"]], "vehicles": [["capacity"], [9]]}
    del tables["flows"]
    with pytest.raises(InputError, match=re.escape(f"the column {heading!r} is not read")):
        read_tables(with_cells(tables, name, heading, 7))


def test_orders_beside_demands_are_no_flows(read_tables):
    tables = with_cells(plain_tables(flows=None, Orders=plain_tables()["flows"]), "customers", "demand", 1, 2, 3)
    with pytest.raises(InputError, match=r"tables\.flows=Orders"):
        read_tables(tables)
    assert read_tables(with_settings(tables, "tables.ignore=Orders"))[0].load.tolist() == [[0, 0, 0], [1, 2, 3]]


def test_a_cost_for_each_pallet_is_no_fixed_cost(read_tables):
    hubs = read_tables(headed(plain_tables(), "hubs", "id|lat|lon|Cost (EUR/pallet)|capacity"))[0].hubs
    assert (hubs.fixed_cost.tolist(), hubs.handling_cost.tolist()) == ([0, 0], [450, 1100.5])


def test_there_is_no_guess_between_equals(read_tables):
    tables = with_cells(plain_tables(flows=None), "customers", "Weight (kg)", 1, 2, 3)
    assert read_tables(tables)[0].demand.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match=r"(?s)demand=Weight \(kg\).*demand=Weight \(lb\)"):
        read_tables(with_cells(tables, "customers", "Weight (lb)", 2, 4, 6))


def test_a_setting_names_a_column_or_leaves_one_unread(read_tables):
    tables = headed(plain_tables(), "hubs", "id|lat|lon|Rent (EUR)|capacity")
    tables["settings"] += [["columns.hubs.fixed_cost", "rent"], ["columns.hubs.capacity", "none"]]
    hubs = read_tables(tables)[0].hubs
    assert (hubs.fixed_cost.tolist(), hubs.capacity.tolist()) == ([450, 1100.5], [float("inf")] * 2)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"hubs.fixed_cost": "Lease"}, "columns.hubs.fixed_cost is 'Lease', but there is no one such column"),
        ({"hub.fixed_cost": "capacity"}, "names no column .*did you mean 'hubs.fixed_cost'"),
    ],
)
def test_a_mapping_that_fits_nothing_is_refused(tmp_path, columns, message):
    with pytest.raises(InputError, match=message):
        gpu_hlrp.read(as_csv(tmp_path, plain_tables()), columns)


def test_one_file_of_customers_with_its_own_headings(saved):
    path = saved("Shop;Latitude;Longitude;Pallets\nA;48,5;7,5;3\nB;49;8;4\n", "shops.csv")
    assert read_with_notes(path)[0].demand.tolist() == [3, 4]
    path = saved("a,b,c,d\nA,0,1,3\n", "odd.csv")
    columns = {"customers.id": "a", "customers.x": "b", "customers.y": "c", "customers.demand": "d"}
    assert gpu_hlrp.read(path, columns).demand.tolist() == [3]


def test_an_id_in_another_case_counts_if_only_one_is_like_it(read_tables):
    tables = with_cells(plain_tables(), "flows", "origin", "ASH", "Birch", "Cedar")
    instance, notes = read_tables(tables)
    assert instance.flows.origin.tolist() == [0, 1, 2] and "read 'ASH' as 'Ash'" in notes
    tables["customers"].append(["ash", 48, 8])
    with pytest.raises(InputError, match="unknown customer 'ASH'; did you mean 'Ash'"):
        read_tables(tables)


def test_flows_by_name_beside_a_column_of_ids_get_the_mend(read_tables):
    tables = with_cells(headed(plain_tables(), "customers", "Name|lat|lon"), "customers", "Customer ID", 1, 2, 3)
    with pytest.raises(InputError, match=r"it is their id: columns\.customers\.id=Name"):
        read_tables(tables)
    tables["settings"].append(["columns.customers.id", "Name"])
    assert_same(read_tables(tables)[0], read_tables(plain_tables())[0])

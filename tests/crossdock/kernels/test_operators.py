from collections import Counter

import numpy as np
import pytest
from docks import dock, pair
from examples import dictate

from gpu_hlrp.backends.uncompiled import with_python_integers
from gpu_hlrp.crossdock.kernels import operators
from gpu_hlrp.crossdock.kernels.scaling import scale
from gpu_hlrp.crossdock.kernels.tables import DOCK, INBOUND, PARTS, SEQUENCE
from gpu_hlrp.crossdock.kernels.waits import FIELDS


def timetable(leaves):
    stop, kink = (with_python_integers(np.zeros(shape, np.int32)) for shape in ((FIELDS, 20), (40, 2)))
    return operators.Timetable(leaves, [0] * 20, stop, kink)


@pytest.mark.parametrize("key", range(1, 21))
def test_operators_keep_genes_whole(load, key):
    tables = with_python_integers(scale(load(dock(key, 9, 9, 4))).dock)
    for part in range(PARTS):
        mother, father, child = ([0] * tables.length[part] for _ in range(3))
        for number, genes in enumerate((mother, father)):
            operators.random_genes(tables, part, genes, 2 * key + number)
        if part < SEQUENCE:
            operators.cross_routes(
                tables, mother, father, child, marks := [0] * 19, timetable([30] * 5 * (key % 2)), key
            )
            assert not any(marks) and child[-1] == DOCK
        else:
            operators.cross_orders(mother, father, child, key)
        overload = operators.transport_of(tables, child)[1]
        operators.mutate(tables, part, child, key)
        assert Counter(child) == Counter(mother) == Counter(father)
        assert part >= SEQUENCE or operators.transport_of(tables, child)[1] <= overload


def test_route_crossover_puts_a_stop_back_where_it_costs_least(load):
    document = dock(0, 4, 4, 4)
    document["vehicle"]["capacity"] = 100
    tables = with_python_integers(scale(load(document)).dock)
    mother, father, child = [3, 1, 4, 2, 0, 0, 0, 0], [1, 0, 2, 0, 3, 0, 4, 0], [0] * tables.length[INBOUND]
    cheapest = {
        min(
            operators.transport_of(tables, [*rest[:place], site, *rest[place:]])
            for rest in [[gene for gene in mother if gene != site]]
            for place in range(len(rest))
        )
        for site in range(1, 5)
    }
    found = set()
    for key in range(30):
        operators.cross_routes(tables, mother, father, child, [0] * 9, timetable([]), key)
        found.add(operators.transport_of(tables, child))
    assert found == cheapest


@pytest.mark.parametrize(
    ("kind", "expected"), [(operators.SWAP, "aecdbf"), (operators.INSERTION, "acdebf"), (operators.INVERSION, "aedcbf")]
)
def test_the_three_mutations(kind, expected):
    operators.rearrange(genes := list("abcdef"), kind, 1, 4)
    assert "".join(genes) == expected


def two_clusters(load, capacity):
    """Suppliers 1 to 3 lie east of the dock and 4 to 6 west, with a unit each for three trucks. 0 ends a route."""
    places = [(10, 5), (20, 0), (10, -5), (-10, 5), (-20, 0), (-10, -5)]
    sites = [{"id": f"{x},{y}", "x": x, "y": y, "amounts": {"P": 1}} for x, y in places]
    document = pair() | {"suppliers": sites, "customers": [site | {"id": f"C{site['id']}"} for site in sites]}
    document["vehicle"] |= {"capacity": capacity, "inbound": 3, "outbound": 3}
    return with_python_integers(scale(load(document)).dock)


@pytest.mark.parametrize(
    ("capacity", "mother", "father", "expected"),
    [
        (3, [1, 5, 3, 0, 4, 2, 6, 0, 0], [1, 3, 4, 0, 2, 5, 0, 6, 0], [1, 2, 3, 0, 4, 5, 6, 0, 0]),
        (4, [1, 6, 3, 0, 4, 2, 5, 0, 0], [1, 3, 4, 0, 2, 0, 5, 6, 0], [1, 2, 6, 3, 0, 4, 5, 0, 0]),
        # The same, but the cheapest place is in a full truck.
        (3, [1, 6, 3, 0, 4, 2, 5, 0, 0], [1, 3, 4, 0, 2, 0, 5, 6, 0], [1, 6, 3, 0, 2, 4, 5, 0, 0]),
    ],
)
def test_bcrc_reinserts_the_stops_of_the_fathers_second_route(load, monkeypatch, capacity, mother, father, expected):
    dictate(monkeypatch, operators, below=[1])
    operators.cross_routes(two_clusters(load, capacity), mother, father, child := [0] * 9, [0] * 13, timetable([]), 0)
    assert child == expected


@pytest.mark.parametrize(
    ("leaves", "most_timed", "expected"),
    [([], 100, [1, 2, 3, 0, 0]), ([0, 0], 100, [2, 1, 3, 0, 0]), ([0, 0], 10, [1, 2, 3, 0, 0])],
)
def test_bcrc_heeds_the_windows_of_a_whole_plan_while_it_can_afford_to(load, monkeypatch, leaves, most_timed, expected):
    places = [(10, 5), (20, 0), (10, -5)]
    sites = [{"id": f"S{y}", "x": x, "y": y, "amounts": {"P": 1}} for x, y in places]
    sites[1] |= {"window": [0, 20], "tardiness_cost": {"P": 10}}
    document = pair() | {"suppliers": sites}
    document["customers"][0]["amounts"]["P"] = 3
    tables = with_python_integers(scale(load(document)).dock)
    monkeypatch.setattr(operators, "_MOST_TIMED", most_timed)
    dictate(monkeypatch, operators, below=[0])
    operators.cross_routes(tables, [1, 3, 2, 0, 0], [2, 0, 1, 3, 0], child := [0] * 5, [0] * 5, timetable(leaves), 0)
    assert child == expected


@pytest.mark.parametrize("ends", [(3, 6), (6, 3)])
def test_pmx_copies_a_stretch_and_maps_the_genes_that_it_displaces(monkeypatch, ends):
    dictate(monkeypatch, operators, below=ends)
    mother = [1, 2, 3, 4, 5, 6, 7, 8, 9]
    father = [9, 3, 7, 8, 2, 6, 5, 1, 4]
    operators.cross_orders(mother, father, child := [0] * 9, 0)
    # By the paper's steps, 8 goes where the father has 4. His place of 5 is taken by 7, so 2 goes where he has 7.
    assert child == [9, 3, 2, 4, 5, 6, 7, 1, 8]


@pytest.mark.parametrize(("capacity", "expected"), [(4, [1, 3, 0, 4, 5, 2, 6, 0, 0]), (3, [1, 2, 3, 0, 4, 5, 6, 0, 0])])
def test_a_mutation_is_kept_only_if_the_truck_has_room(load, monkeypatch, capacity, expected):
    dictate(monkeypatch, operators, below=[operators.INSERTION, 1, 5])
    operators.mutate(two_clusters(load, capacity), INBOUND, genes := [1, 2, 3, 0, 4, 5, 6, 0, 0], 0)
    assert genes == expected

"""Tables of distances that are not square, full and in order."""

import json

import numpy as np
import pytest
from networks import small
from spreadsheets import plain_tables, read_with_notes, with_cells, with_settings

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.geometry import NO_ROAD

SITES = ["G", "H", "Ash", "Birch", "Cedar"]
FULL = [[0 if one == other else 10 + one * other + one + other for other in range(5)] for one in range(5)]
PAIRS = [(one, other) for one in range(5) for other in range(5) if one != other]


def matrix(cell=lambda one, other: FULL[one][other], sites=SITES):
    places = range(len(sites))
    return [["", *sites], *([sites[one], *(cell(one, other) for other in places)] for one in places)]


def listed(pairs):
    return [["from", "to", "km"], *([SITES[one], SITES[other], FULL[one][other]] for one, other in pairs)]


@pytest.mark.parametrize("filler", ["", 0, "-", "NaN"])
@pytest.mark.parametrize("rank", [[0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [2, 0, 4, 1, 3]], ids=["upper", "lower", "mixed"])
def test_a_triangle_holds_for_both_directions(read_tables, filler, rank):
    distances = matrix(lambda one, other: FULL[one][other] if rank[one] < rank[other] else filler)
    instance, notes = read_tables(plain_tables(distances=distances))
    assert instance.geometry.matrix.tolist() == FULL and "for both" in notes


def test_null_in_json_is_never_filled_in(load):
    rows = [[cell if other >= one else None for other, cell in enumerate(row[:4])] for one, row in enumerate(FULL[:4])]
    assert load(small() | {"distances": rows}).geometry.matrix[3].tolist() == [NO_ROAD] * 3 + [0]


def test_a_triangle_of_zeros_in_json(saved):
    whole = np.array(FULL)[:4, :4]
    instance, notes = read_with_notes(saved(small() | {"distances": np.triu(whole).tolist()}))
    assert instance.geometry.matrix.tolist() == whole.tolist() and "triangle" in notes[0]


@pytest.mark.parametrize(
    ("cell", "back"),
    [
        (lambda one, other: 0 if other < 2 <= one else FULL[one][other], 0),
        (lambda one, other: 5 if other == (one + 1) % 5 else "x", NO_ROAD),
    ],
    ids=["free returns", "a one-way ring"],
)
def test_what_only_resembles_a_triangle_is_kept(read_tables, cell, back):
    instance, notes = read_tables(plain_tables(distances=matrix(cell)))
    assert instance.geometry.matrix[2, 1] == back and not notes


@pytest.mark.parametrize(
    "distances",
    [
        listed(pair for pair in PAIRS if pair[0] < pair[1]),
        listed(pair for pair in PAIRS if pair[0] < pair[1] or pair[1] > 1),
        [*listed(PAIRS), ["Closed", "G", 7], ["G", "Closed", 7]],
        matrix(lambda one, other: FULL[one][other] if max(one, other) < 5 else "?", [*SITES, "Closed"]),
        [row[::-1] for row in matrix()],
        [SITES, *matrix()[1:]],
        [[cell.upper() for cell in matrix()[0]], *matrix()[1:]],
        [[*row, "Remarks" if row[0] == "" else "checked"] for row in matrix()],
    ],
    ids=["once", "hubs once", "spare rows", "spare site", "ids last", "no corner", "capitals", "remarks"],
)
def test_other_shapes_give_the_same_matrix(read_tables, distances):
    assert read_tables(plain_tables(distances=distances))[0].geometry.matrix.tolist() == FULL


def test_nan_is_a_missing_road_in_every_format(read_tables, load):
    gapped = np.array(FULL, float)
    gapped[0, 2] = np.nan
    expected = np.nan_to_num(gapped, nan=NO_ROAD)
    distances = matrix(lambda one, other: "NaN" if (one, other) == (0, 2) else FULL[one][other])
    built = gpu_hlrp.build([[0, 0]] * 2, [[0, 0]] * 3, np.ones((3, 3)), distances=gapped, vehicle_capacity=9)
    for instance in read_tables(plain_tables(distances=distances))[0], built:
        assert instance.geometry.matrix.tolist() == expected.tolist()
    written = load(json.dumps(small() | {"name": "NaN", "distances": gapped[:4, :4].tolist()}))
    assert written.geometry.matrix.tolist() == expected[:4, :4].tolist() and written.name == "NaN"


def test_pairs_that_no_plan_can_use_may_be_left_out(read_tables):
    tables = plain_tables(distances=listed(pair for pair in PAIRS if max(pair) > 1))
    with pytest.raises(InputError, match="no distance from hub G to hub H, nor for 1 other pair"):
        read_tables(tables)
    tables = plain_tables(
        flows=None, distances=listed(pair for pair in PAIRS if {*pair} not in ({0, 1}, {2, 3}, {2, 4}))
    )
    tables = with_cells(with_cells(tables, "customers", "demand", "", 1, 1), "customers", "supply", 1, "", "")
    distances = read_tables(tables)[0].geometry.matrix
    assert distances[[0, 2, 3], [1, 3, 4]].tolist() == [NO_ROAD, NO_ROAD, FULL[3][4]]


@pytest.mark.parametrize(
    ("distances", "message"),
    [
        (FULL, "a matrix needs the sites' ids along the top"),
        (listed(PAIRS[:-1]), "no distance from customer Cedar to customer Birch; .*write no road"),
        ([*listed(PAIRS[:-1]), ["Cedar", "Brich", 5]], "unknown site 'Brich'; did you mean 'Birch'"),
        ([*matrix()[:-1], ["Ceder", *FULL[-1]]], "unknown site 'Ceder'; did you mean 'Cedar'"),
    ],
)
def test_what_cannot_be_made_whole_is_refused(read_tables, distances, message):
    with pytest.raises(InputError, match=message):
        read_tables(plain_tables(distances=distances))


def test_ids_that_hubs_and_customers_share_are_asked_about(read_tables):
    customers = [["id", "demand"], [1, 1], [2, 1], [3, 1]]
    tables = plain_tables(hubs=[["id"], [1], [2]], customers=customers, flows=None, distances=matrix(sites=[1, 2, 3]))
    with pytest.raises(InputError, match="as in hub:1 and customer:1"):
        read_tables(tables)
    assert read_tables(with_settings(tables, "confirm=shared ids"))[0].geometry.matrix[0].tolist() == [0, 11, 0, 11, 12]

import pytest
from spreadsheets import assert_same

import gpu_hlrp
from gpu_hlrp import InputError

SITES = "1\t3\t4\t5\n2\t3\t0\t6\n3\t0\t0\t50\t20\n4\t1\t10\t70\t30\n5\t9\t9\t80\t40\n"
PLAN = {
    "open_hubs": ["1"],
    "routes": [{"hub": "1", "kind": "delivery", "stops": ["1", "2"]}],
    "sourcing": [["1", "1"]],
    "trunks": [{"source": "1", "stops": ["1"]}],
}


def contardo(first="2 1 2 15 25 7 9 0", second="0 123.5 0 1", sites=SITES):
    return f"{first}\t\n{second}\n{sites}"


@pytest.mark.parametrize(("rule", "leg"), [(0, 101**0.5), (1, 11), (2, 10)])
def test_a_trucks_legs_are_rounded_and_then_multiplied(saved, rule, leg):
    instance = gpu_hlrp.read(saved(contardo(second=f"0 123.5 {rule} 2"), "I1"))
    assert (instance.hub_ids, instance.source_ids) == (("1",), ("1", "2"))
    assert (instance.sources.capacity.tolist(), instance.trunk.capacity, instance.vehicle.capacity) == (
        [30, 40],
        25,
        15,
    )
    plan = gpu_hlrp.check(instance, saved(PLAN, "plan.json"))
    assert plan.feasible and plan.cost.total == pytest.approx(50 + 7 + 12 + 70 + 9 + 2 * 2 * leg)


def test_the_bounds_leave_no_trace(saved):
    assert_same(*(gpu_hlrp.read(saved(contardo(second=f"{bounds} 0 1"), "I1")) for bounds in ("0 0", "99 123.5")))


@pytest.mark.parametrize("name", ["out.json", "out"])
def test_its_rounded_distances_are_written_out(saved, tmp_path, name):
    gpu_hlrp.read(saved(contardo(second="0 0 1 2"), "I1")).write(tmp_path / name)
    assert gpu_hlrp.check(gpu_hlrp.read(tmp_path / name), saved(PLAN, "plan.json")).cost.total == 192


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (contardo("2 1 2 15 25 7 9 0.5"), "line 1: a cost per unit carried is not part of the model"),
        (contardo("2 1 0 15 25 7 9 0"), "line 1: the number of platforms and the capacity of a truck must be above"),
        (contardo("2 1 3 15 25 7 9 0"), "cut off before the id of platform 3"),
        (contardo("2 1 1 15 25 7 9 0"), "line 7: the file goes on"),
        (contardo(second="0 0 3 1"), "line 2: the rounding rule must be a whole number from 0 to 2"),
    ],
)
def test_faults_are_named(saved, text, cause):
    with pytest.raises(InputError, match=cause):
        gpu_hlrp.read(saved(text, "I1"))

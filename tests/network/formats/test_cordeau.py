import pytest

from gpu_hlrp import InputError
from gpu_hlrp.network.model.instance import Vehicle

FILE = "2 3 2 2\n40 80\n40 80\n 1 -3 4.5 2 7 1 2 1 2\n 2 6 8 0 9 1 2 1 2\n 3 0 0 0 0 0 0\n 4 10 1 0 0 0 0\n"
WINDOWS = (
    "6 3 2 2\n0 80\n0 80\n1 -3 4.5 2 7 1 2 1 2 10 20\n2 6 8 0 9 1 1 1 30 45\n3 0 0 0 0 0 0 0 99\n4 10 1 0 0 0 0 5 88\n"
)


def test_depots_are_required_hubs_with_a_fleet_and_a_shift(load):
    instance = load(FILE)
    assert instance.hub_ids == instance.customer_ids == ("1", "2") and instance.hubs.required.all()
    assert instance.geometry.points.tolist() == [[0, 0], [10, 1], [-3, 4.5], [6, 8]]
    assert instance.geometry.distance(0, 1) == pytest.approx(101**0.5)
    assert (instance.demand.tolist(), instance.service_time.tolist()) == ([7, 9], [2, 0])
    assert instance.vehicles == (Vehicle(80, max_duration=40, per_hub=3),)


def test_windows_end_their_lines_and_a_duration_of_0_is_no_limit(load):
    instance = load(WINDOWS)
    assert instance.windows[1].tolist() == [[10, 20], [30, 45]] and instance.hubs.window.tolist() == [[0, 99], [5, 88]]
    assert instance.vehicles == (Vehicle(80, per_hub=3),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1" + FILE[1:], r"line 1: not supported: Cordeau's type 1 \(PVRP\)"),
        (FILE.replace("80\n40 80", "80\n40 70"), "not supported: depot 2 has another duration or vehicle capacity"),
        (FILE[: FILE.index(" 4 10")], "cut off before the id of depot 2"),
        (FILE + "5 1 1\n", "line 8: the file goes on"),
        (WINDOWS.replace("30 45", "50 45"), "line 5: customer 2: the window ends at 45, before it starts at 50"),
    ],
    ids=lambda value: value[-20:],
)
def test_what_is_wrong_or_unsupported_is_named(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)

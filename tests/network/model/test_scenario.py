import pytest
from networks import network, small
from spreadsheets import assert_same, timed_document
from twins import Twin

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.network.model.instance.scenario import Scenario


@pytest.mark.parametrize("seed", range(6))
def test_hubs_can_be_forced_open_and_shut(load, seed):
    document = network(seed, hubs=6, fixed_count=False, forbidden=False, slack=4)
    scenario = Scenario(force_open="H1", force_shut="[H2,H3]")
    plan = gpu_hlrp.solve(scenario.applied_to(load(document)), iterations=100)
    assert plan.feasible and "H1" in plan.open_hubs and not {"H2", "H3"} & set(plan.open_hubs)
    assert Twin(document).price(plan) == pytest.approx(plan.cost.total)


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        (Scenario(force_shut="H3"), "unknown hub 'H3'"),
        (Scenario(force_open="H1", force_shut="H1"), "both open and shut"),
    ],
)
def test_a_wrong_scenario_is_named(load, scenario, message):
    with pytest.raises(InputError, match=message):
        scenario.applied_to(load(small()))


def test_a_scenario_changes_a_copy(load):
    instance = load(small())
    other = Scenario(
        1, hub_fixed_cost=0, hub_capacity=50, vehicle_capacity=20, transfer_cost=0, flow_scale=2
    ).applied_to(instance)
    assert other.load.tolist() == [[5, 0], [0, 15]] and instance.load.tolist() == [[2.5, 0], [0, 7.5]]
    assert (other.open_hubs, other.transfer_cost, other.vehicle.capacity) == (1, 0, 20)
    assert other.hubs.fixed_cost.tolist() == [0, 0] and other.hubs.capacity.tolist() == [50, 50]


def test_a_scenario_equals_the_same_change_to_the_file(load):
    limits = {"speed": 50, "max_duration": 7, "max_distance": 90, "max_stops": 3, "per_hub": 4}
    keys = {"detour_factor": 1.5, "max_hub_distance": 70, "full_loads": False}
    document = timed_document() | {"travel_times": None}
    changed = Scenario(vehicle_capacity=9, **limits, **keys).applied_to(load(document))
    vehicles = [vehicle | limits | {"capacity": 9} for vehicle in document["vehicles"]]
    assert_same(changed, load(document | keys | {"vehicles": vehicles}))
    assert Scenario(flow_scale=2).applied_to(changed).load[0].tolist() == [12, 2000.5, 0]


def test_a_shut_hub_takes_its_window_and_times_along(load):
    document = timed_document()
    shut = Scenario(force_shut="007").applied_to(load(document))
    del document["hubs"][1], document["travel_times"][1]
    for row in (*document["travel_times"], *document["allocation_costs"]):
        del row[1]
    assert_same(shut, load(document))


@pytest.mark.parametrize(("key", "matrix"), [("speed", "travel_times"), ("detour_factor", "distances")])
def test_a_change_that_a_matrix_overrides_is_refused(load, key, matrix):
    with pytest.raises(InputError, match=f"scenario.{key}: it would change nothing, since the instance has {matrix}"):
        Scenario(**{key: 2}).applied_to(load(small() | {matrix: [[1] * 4] * 4}))

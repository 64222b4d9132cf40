"""The price of whole trucks, late flows, spokes by load, emissions and periods."""

import math

import numpy as np
import pytest
from designs import random_design
from networks import on_a_line, three_towns
from ruled_networks import JOINT_MIXES, NIGHT_KEYS, fleeted, hauled
from twins import PeriodsTwin

import gpu_hlrp
from gpu_hlrp import InputError
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.plan import Design, Lane, PeriodCost, Trip
from gpu_hlrp.network.model.plan.designs import of_all_periods
from gpu_hlrp.network.model.plan.pricing import price

OWN_HUBS = Design([0, 1, 2], [Trip(0, 0, [0]), Trip(1, 0, [1]), Trip(1, 1, [1]), Trip(2, 1, [2])])
THROUGH_M = OWN_HUBS._replace(via=[(0, 2, 1)])
WITH_VIA = {"capacity": 10, "fixed_cost": 30, "via": True}


@pytest.mark.filterwarnings("ignore::gpu_hlrp.InputWarning")
def test_cost_and_feasibility_equal_the_twins_and_the_shares_add_up(load):
    verdicts = []
    for seed in range(60):
        random = np.random.default_rng(seed)
        keys = [key for key in (*JOINT_MIXES[0], *NIGHT_KEYS) if random.random() < 0.7]
        document = hauled(seed, 5, keys=keys, document=fleeted(seed // 2, 5) if seed % 2 else None)
        document |= {"open_hubs": None, "hubs": [hub | {"capacity": 1e6} for hub in document["hubs"]]}
        instance = load(document)
        plan = price(instance, random_design(instance, random))
        twin = PeriodsTwin(document).price(plan)
        assert (plan.cost.total if plan.feasible else math.inf) == pytest.approx(twin, rel=1e-10), seed
        verdicts.append(plan.feasible)
        if plan.feasible and seed % 3 == 0:
            tables = gpu_hlrp.check(instance, plan).tables()
            assert tables["customer_costs"]["total"].sum() <= plan.cost.total + 1e-6
            assert tables["hub_costs"]["total"].sum() == pytest.approx(plan.cost.total)
    assert 0.4 < np.mean(verdicts) < 0.95


def test_a_lane_pays_for_whole_trucks(load):
    plan = price(load(three_towns()), OWN_HUBS)
    assert plan.cost.line_haul == 130 + 230 + 130
    assert plan.lanes == [Lane("W", "M", 4, 1), Lane("W", "E", 4, 1), Lane("M", "E", 4, 1)]


@pytest.mark.parametrize(("amounts", "trucks"), [((0.1, 0.2), 1), ((0.1, 0.2001), 2)])
def test_a_truck_may_be_exactly_full(load, amounts, trucks):
    flows = [["w", "m", amounts[0]], ["w", "e", amounts[1]], ["m", "e", 0.01]]
    plan = price(load(three_towns(flows=flows, line_haul=WITH_VIA | {"capacity": 0.3})), THROUGH_M)
    assert plan.lanes[0].trucks == trucks


def test_a_change_of_trucks_loads_both_lanes_and_pays_handling_but_takes_no_capacity(load):
    document = three_towns(line_haul=WITH_VIA, transfer_cost=0.01)
    document["hubs"][1] |= {"handling_cost": 0.5, "capacity": 8}
    plan = price(load(document), THROUGH_M)
    assert plan.feasible and plan.lanes == [Lane("W", "M", 8, 1), Lane("M", "E", 8, 1)]
    assert (plan.cost.line_haul, plan.cost.transfer, plan.cost.handling) == (260, 16, 6)


@pytest.mark.parametrize(
    ("truck", "via", "fault"),
    [({"capacity": 10}, (0, 2, 1), "which needs line_haul_via"), (WITH_VIA, (0, 2, 2), "which is one of its ends")],
)
def test_a_way_that_is_not_allowed_is_named(load, truck, via, fault):
    (violation,) = price(load(three_towns(line_haul=truck)), OWN_HUBS._replace(via=[via])).violations
    assert violation.endswith(fault)


@pytest.mark.parametrize(("design", "hours", "late"), [(OWN_HUBS, 4, 0), (OWN_HUBS, 3.9, 4), (THROUGH_M, 4, 4)])
def test_a_flow_is_late_by_its_way_and_the_sort(load, design, hours, late):
    night = {"hours": hours, "speed": 50, "sort_time": 1, "late_cost": 3}
    plan = price(load(three_towns(line_haul=WITH_VIA, overnight=night)), design)
    assert (plan.cost.late, plan.on_time) == pytest.approx((3 * late, 1 - late / 12))


def test_emissions_are_those_of_routes_trucks_and_loads(load):
    document = three_towns(line_haul=WITH_VIA | {"emissions": 2}, transfer_emissions=0.1, carbon_price=0.5)
    plan = price(load(document | {"vehicle": {"capacity": 20, "emissions": 1}}), THROUGH_M)
    assert (plan.emissions, plan.cost.carbon) == pytest.approx((8 + 400 + 160, 284))


def two_days(**keys):
    periods = [{"id": "usual", "weight": 3}, {"id": "quiet", "customers": [{"id": "A", "demand": 1}]}]
    return on_a_line(hub={"fixed_cost": 10}) | {"periods": periods} | keys


def test_costs_are_means_by_weight(load):
    plan = price(load(two_days()), of_all_periods([0], [[Trip(0, 1, [0, 1])], [Trip(0, 1, [0])]]))
    assert plan.feasible and plan.cost.total == 10 + (3 * 240 + 120) / 4
    assert plan.periods == [PeriodCost("usual", 3, 250), PeriodCost("quiet", 1, 130)]


def test_a_period_of_weight_0_costs_nothing_and_must_be_feasible(load):
    instance = load(two_days(periods=[{"id": "usual"}, {"id": "peak", "weight": 0, "flow_scale": 3}]))
    plan = price(instance, of_all_periods([0], [[Trip(0, 1, [0, 1])]] * 2))
    assert plan.cost.total == 250 and plan.violations[0].startswith("in period peak, ")


def test_a_customer_has_one_hub_in_all_periods(load):
    instance = load(two_days(hubs=[{"id": "G", "x": 0, "y": 0}, {"id": "H", "x": 9, "y": 0}]))
    plan = price(instance, of_all_periods([0, 1], [[Trip(0, 1, [0, 1])], [Trip(1, 1, [0])]]))
    assert len(plan.violations) == 1 and "customer A" in plan.violations[0]


def test_an_obstacle_names_its_period(load):
    instance = load(two_days(periods=[{"id": "usual"}, {"id": "peak", "flow_scale": 4}]))
    assert next(iter(PROBLEM.obstacles(instance))).startswith("in period peak, ")


@pytest.mark.parametrize(
    ("periods", "fault"),
    [
        ([{"id": "a"}, {"id": "a"}], "'a'"),
        ([{"id": "a", "weight": 0}], "weight"),
        ([{"id": "a", "customers": [{"id": "Z", "demand": 1}]}], "unknown customer 'Z'"),
        ([{"id": str(day)} for day in range(1001)], "more than the limit of 1,000"),
    ],
)
def test_bad_periods_are_refused(load, periods, fault):
    with pytest.raises(InputError, match=fault):
        load(two_days(periods=periods))


def test_a_customer_with_a_flow_in_any_period_cannot_be_left_out(load):
    document = on_a_line({"unserved_cost": 1}) | {"periods": [{"id": "a"}, {"id": "b", "flows": [["A", "B", 1]]}]}
    with pytest.raises(InputError, match="unserved_cost"):
        load(document)


def test_scenarios_set_and_complete_the_keys(load):
    plain = load(three_towns(line_haul=None))
    assert plain.what_if(line_haul_capacity=9).what_if(line_haul_via=True).line_haul[:4] == (9, 0, 1, True)
    with pytest.raises(InputError, match=r"late_cost: it needs .*overnight_hours and .*overnight_speed too"):
        plain.what_if(late_cost=1)
    assert [day.load.sum() for day in load(two_days()).what_if(flow_scale=2).each_period()] == [10, 2]

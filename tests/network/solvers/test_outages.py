"""What an outage loses, and what serving the rest costs. All lies on a line, with West at 0 and East at 100."""

import json

import pytest
from spreadsheets import records_in

import gpu_hlrp
from gpu_hlrp.backends import Hardware
from gpu_hlrp.engine.run import Effort
from gpu_hlrp.engine.stopping import Stop
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.report.outages import outage_facts, outage_in_words
from gpu_hlrp.network.solvers.outage import outage

EFFORT = Effort(Hardware("numpy"), Stop(iterations=2), 1)
PLACES = {"a": 5, "b": 10, "c": 90, "d": 95}


def road(demands=(4, 4, 4, 4), hub={}, **keys):  # noqa: B006
    return {
        "hubs": [{"id": name, "x": x, "y": 0, "fixed_cost": 10} | hub for name, x in (("West", 0), ("East", 100))],
        "customers": [
            {"id": name, "x": x, "y": 0} | ({"demand": own} if own else {})
            for (name, x), own in zip(PLACES.items(), demands, strict=True)
        ],
        "vehicle": {"capacity": 30},
    } | keys


def usual_plan(kinds=("delivery",), route={}, **keys):  # noqa: B006
    own = ("West", ["a", "b"]), ("East", ["c", "d"])
    routes = [{"hub": hub, "kind": kind, "stops": stops} | route for hub, stops in own for kind in kinds]
    return {"open_hubs": ["West", "East"], "routes": routes} | keys


@pytest.fixture
def without_east(load, saved):
    def study(document, stated):
        plan = gpu_hlrp.check(instance := load(document), saved(stated, "plan.json"))
        assert plan.feasible, plan.violations
        return instance, plan, outage(PROBLEM, instance, plan, "East", EFFORT)

    return study


def test_a_town_out_of_reach_is_lost_and_the_rest_has_a_cost(cli, saved, tmp_path):
    instance = saved(road((4, 4, 4, 8), max_hub_distance=92, currency="EUR", load_unit="t"))
    done = cli("outage", instance, saved(usual_plan(), "p.json"), "hardware=numpy", "stop.iterations=2", "output=out")
    east, west = records_in(tmp_path / "out/outages.csv")
    keys = "hub", "unserved", "unserved_load", "unserved_percent", "cost_of_the_rest", "cost"
    assert [east[key] for key in keys] == ["East", "d", "8.0", "40.0", "190.0", ""] and west["unserved"] == "a"
    page = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for text in done.stdout, page:
        assert "That leaves out d, which loses 8.00 t (40.0% of the load). Serving the rest costs 190.00 EUR." in text
        assert "one choice" not in text and "2 of the 2 searches were too short to trust." in text
    assert not json.loads((tmp_path / "out/without-2.json").read_text())["feasible"]


def test_the_other_hubs_keep_their_customers_and_the_list_is_one_choice(without_east):
    """To leave out a would lose less."""
    instance, plan, one = without_east(road((1, 5, 2, 3), {"capacity": 10}), usual_plan())
    assert (one.unserved, one.lost_load, one.plan.cost.total) == (["c"], 2, 10 + 190)
    assert "One choice is to leave out c" in outage_in_words(instance, one)
    assert outage_facts(instance, plan, [one])["Most load lost"] == "East: 2.00 (18.2% of the load)"


def test_a_lost_flow_counts_once_and_makes_room_at_its_other_end(without_east):
    """With the flows still at a, neither c nor d would fit."""
    flows = [["a", "b", 1], ["b", "a", 1], ["a", "d", 5], ["c", "b", 1], ["d", "c", 1]]
    document = road((0, 0, 0, 0), {"capacity": 10}, flows=flows)
    _, _, one = without_east(document, usual_plan(("pickup", "delivery")))
    assert (one.unserved, one.lost_load, one.lost_share) == (["d"], 6, 6 / 9) and one.plan.feasible


def test_sources_limit_who_is_served_beside_flows_too(without_east):
    sources = [{"id": name, "x": 0, "y": 9, "capacity": 10} for name in "FG"]
    document = road((4, 4, 2, 3), flows=[["a", "b", 1], ["b", "c", 1], ["c", "d", 1], ["d", "a", 1]], sources=sources)
    plan = usual_plan(("pickup", "delivery"), sourcing=[["F", "West"], ["G", "East"]])
    _, _, one = without_east(document, plan)
    assert (one.unserved, one.lost_load) == (["d"], 3 + 2) and one.plan.feasible


@pytest.mark.parametrize(("reach", "unserved", "driven"), [(210, [], 400), (185, ["d"], 210)])
def test_the_vans_of_a_shared_fleet_go_on_reloading_at_the_other_hub(without_east, reach, unserved, driven):
    van = {"capacity": 5, "count": 2, "max_trips": 2, "max_distance": reach}
    _, _, one = without_east(road((4, 4, 5, 4), vehicle=van), usual_plan(route={"reloads": [1]}))
    assert (list(one.unserved), one.plan.cost.delivery, len(one.plan.routes)) == (unserved, driven, 2)


def test_flows_that_become_late_from_door_to_door_are_paid_for(without_east):
    night = {"hours": 1, "speed": 50, "spoke_speed": 50, "late_cost": 7}
    document = road((0, 0, 0, 0), flows=[["a", "b", 1], ["b", "a", 1], ["c", "d", 1], ["d", "c", 1]], overnight=night)
    _, plan, one = without_east(document, usual_plan(("pickup", "delivery")))
    assert (plan.on_time, one.plan.on_time, one.plan.cost.late) == (1, 0.5, 14)

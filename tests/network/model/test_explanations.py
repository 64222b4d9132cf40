"""Cost to serve and today's network."""

import numpy as np
import pytest
from networks import network, reshaped
from ruled_networks import ruled
from spreadsheets import records_in

import gpu_hlrp

QUICK = "hardware=numpy", "stop.iterations=2", "solver.islands=1"


def solved(instance):
    return gpu_hlrp.solve(instance, hardware="numpy", iterations=2, islands=1)


def on_a_line(**settings):
    """Two towns of two customers, each with a hub, and a dearer spare beside the second."""
    hubs = {"id": ["West", "East", "Spare"], "x": [0, 100, 101], "y": 0, "fixed_cost": [10, 20, 50], "handling_cost": 1}
    customers = {"id": list("abcd"), "x": [-1, -3, 102, 104], "y": 0, "demand": 2}
    return gpu_hlrp.build(hubs, customers, vehicle_capacity=2, vehicle_fixed_cost=5, **settings)


@pytest.mark.parametrize("document", [*map(network, range(6)), *map(ruled, range(6)), reshaped(0)])
def test_the_cost_to_serve_adds_up_part_by_part(load, document):
    plan = solved(load(document))
    tables = plan.tables()
    for name in "customer_costs", "hub_costs":
        for part, cost in tables["costs"].values[:8]:
            assert np.sum(tables[name].get(part, 0)) == pytest.approx(cost), (name, part)


def test_a_customer_with_a_route_of_its_own_pays_for_it():
    costs = solved(on_a_line()).tables()["customer_costs"]
    assert costs.total.tolist() == [5 + 2 + 2 + 5, 5 + 2 + 6 + 5, 10 + 2 + 4 + 5, 10 + 2 + 8 + 5]


@pytest.mark.slow
def test_todays_table_of_hubs_is_routed_and_compared(cli, saved, tmp_path):
    on_a_line().write(tmp_path / "line.json")
    saved("Customer,Hub\na,West\nb,West\nc,Spare\nd,West\n", "today.csv")
    done = cli("line.json", "compare=today.csv", "scenario.force_shut=Spare", "currency=€", *QUICK, "output=out")
    today = 60 + 8 + 20 + 2 + 6 + 2 + 208
    assert f"{today - 78}.00 €" in done.stdout, done.stderr
    assert records_in(tmp_path / "out/comparison.csv")[-1] == {
        "part": "total",
        "today": "306.0",
        "proposal": "78.0",
        "saving": "228.0",
    }
    assert [list(row.values()) for row in records_in(tmp_path / "out/moves.csv")] == [
        ["c", "Spare", "East"],
        ["d", "West", "East"],
    ]
    again = cli("line.json", "compare=out", *QUICK, "output=out")
    assert "0.00 (0.0%)" in again.stdout and (tmp_path / "out/start-1/routes.csv").exists()


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("a,West", "have no hub: b, c, d"), ("a,Wset", "did you mean 'West'"), ("a,West\na,East", "'a'")],
)
def test_a_wrong_table_of_hubs_is_refused_before_the_search(cli, saved, tmp_path, rows, cause):
    on_a_line().write(tmp_path / "line.json")
    done = cli("line.json", f"compare={saved(f'customer,hub{chr(10)}{rows}', 'today.csv')}", "output=out")
    assert done.returncode == 2 and cause in done.stderr and "Solver" not in done.stdout

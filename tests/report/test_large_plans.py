import io
import json

import numpy as np
import openpyxl
import pandas
import pytest

import gpu_hlrp
from gpu_hlrp.io import workbook_writing
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.report.map_chart import map_chart
from gpu_hlrp.report.results import Results

HUBS, CUSTOMERS, ROUTED = 120, 12_000, 11_700


@pytest.fixture(scope="module")
def large():
    """Routes of ten stops, which leave out the last customers."""
    random = np.random.default_rng(1)
    hubs, customers = ({"lat": random.random(count), "lon": random.random(count)} for count in (HUBS, CUSTOMERS))
    flows = {"origin": np.arange(CUSTOMERS) + 1, "destination": random.permutation(CUSTOMERS) + 1, "amount": 1}
    instance = gpu_hlrp.build(hubs, customers, flows, vehicle_capacity=10, transfer_cost=1)
    firsts = range(0, ROUTED, 10)
    trips = [Trip(first // 100, side, range(first, first + 10)) for side in (0, 1) for first in firsts]
    return instance, PROBLEM.price(instance, Design(range(HUBS), trips))


def test_the_page_says_what_it_leaves_out_and_the_other_files_are_whole(large, tmp_path):
    instance, plan = large
    Results(PROBLEM, instance, tmp_path, None, None).complete(plan)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    remarks = "plan is large", "heaviest 1,000", "first 2,000 of 2,340 routes", "fullest 100 of 120", "and 400 more"
    assert len(page) < 8.5e6 and [remark for remark in remarks if remark not in page] == []
    routes, flows = (pandas.read_csv(tmp_path / f"{name}.csv") for name in ("routes", "hub_flows"))
    assert routes.customer.tolist() == 2 * list(range(1, ROUTED + 1))
    assert flows.transfer_cost.sum() == pytest.approx(plan.cost.transfer)
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert len(features) == HUBS + CUSTOMERS + len(plan.routes) + (flows.from_hub != flows.to_hub).sum()
    assert PROBLEM.price(instance, PROBLEM.design_of(PROBLEM.read_plan(tmp_path), instance)).cost == plan.cost


def test_the_map_keeps_every_route_and_marks_who_is_left_out(large):
    instance, plan = large
    chart = map_chart(PROBLEM.drawing(instance, plan, PROBLEM.tables(instance, plan)))
    assert len(chart.details) == HUBS
    traces = [*chart.traces, *(trace for own in chart.details for trace in own)]
    routes = [trace for trace in traces if trace["name"] in ("Pickup", "Delivery")]
    assert sum(np.isfinite(trace["x"]).sum() for trace in routes if trace.get("hoverinfo") == "skip") == 12 * 2_340
    assert sum(len(trace.get("hovertext", ())) for trace in routes) == 2_340
    assert [len(trace["x"]) for trace in traces if trace["name"] == "Customers"] == [CUSTOMERS - ROUTED]
    assert "heaviest 1,000" in plan.plot(instance=instance).axes[0].texts[0].get_text()


def test_a_workbook_keeps_its_cells_and_continues_long_tables(monkeypatch):
    monkeypatch.setattr(workbook_writing, "MOST_ROWS", 3)
    rows = [("=1+1", 1), (" <a&b>\n", None), ("007", 1e-20), ("_x0041_", -2.5)]
    content = workbook_writing.workbook_bytes({"long": (("id", "n"), rows), "empty": (("id",), [])})
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert {sheet.title: list(sheet.values) for sheet in book} == {
        "long": [("id", "n"), *rows[:3]],
        "long 2": [("id", "n"), rows[3]],
        "empty": [("id",)],
    }
    assert book["long"]["A2"].data_type == "s" and book["long"]["A1"].font.b and book["long"].freeze_panes == "A2"

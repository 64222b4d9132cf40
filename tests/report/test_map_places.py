import pytest

import gpu_hlrp
from gpu_hlrp.engine.outcome import placed
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.network.model.plan import Design, Trip
from gpu_hlrp.report.map_chart import map_chart


@pytest.mark.parametrize("scenario", [{}, {"force_shut": "Old"}])
def test_the_map_names_the_hub_that_a_proposal_shuts(scenario):
    hubs = {"id": ["Old", "Spare", "New"], "x": [1, 2, 3], "y": [0, 0, 0]}
    given = gpu_hlrp.build(hubs, {"id": ["Shop"], "x": [4], "y": [1], "demand": 1}, vehicle_capacity=1)
    instance = given.what_if(**scenario)
    today, plan = (
        placed(PROBLEM.price(own, Design([hub], [Trip(hub, 1, [0])])), own)
        for own, hub in ((given, 0), (instance, instance.hub_ids.index("New")))
    )
    sites = map_chart(PROBLEM.drawing(instance, plan, PROBLEM.tables(instance, plan), today)).places["sites"]
    assert [(*group["names"], *group["x"], group["kind"], group["isNamed"]) for group in sites] == [
        ("New", 3, "open hub", True),
        ("Old", 1, "hub that the proposal shuts", True),
        ("Spare", 2, "closed hub", False),
        ("Shop", 4, "customer", False),
    ]

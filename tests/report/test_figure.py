import pytest
from docks import dock
from matplotlib.figure import Figure
from networks import network

import gpu_hlrp


@pytest.mark.parametrize("document", [network(0), network(1), network(2), dock(0)])
def test_a_plan_draws_itself(load, tmp_path, document):
    if "distances" in document:  # then the map is estimated from them
        for site in document["hubs"] + document["customers"]:
            del site["x"], site["y"]
    plan = gpu_hlrp.solve(load(document), iterations=5)
    figure = plan.plot(tmp_path / "plan.svg")
    assert f"{plan.cost.total:,.2f}" in figure.axes[0].get_title() and figure._repr_png_()[1:4] == b"PNG"
    assert b"<svg" in (tmp_path / "plan.svg").read_bytes()
    axes = Figure().add_subplot()
    assert plan.plot(ax=axes) is axes.figure
    assert sum(len(lines.get_paths()) for lines in axes.collections) >= len(plan.routes)

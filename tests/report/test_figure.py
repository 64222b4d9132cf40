from itertools import combinations

import pytest
from docks import dock
from matplotlib.figure import Figure
from networks import network, scattered_plan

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


def test_every_open_hub_is_named_or_counted_and_no_names_overlap():
    figure = scattered_plan(110, 110).plot()
    for is_small in False, True:
        if is_small:
            figure.set_size_inches(4, 4)
        figure.draw_without_rendering()
        texts = [text for text in figure.axes[0].texts if text.get_visible()]
        unnamed = sum(int(text.get_text().split()[0]) for text in texts if "no room" in text.get_text())
        assert sum(text.get_text().startswith("Depot") for text in texts) + unnamed == 110 and bool(unnamed) == is_small
        boxes = [text.get_window_extent() for text in texts]
        assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))

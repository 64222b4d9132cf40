import numpy as np
import pytest
from networks import scattered_plan
from scipy.spatial import KDTree

from gpu_hlrp.geometry import Geometry
from gpu_hlrp.network import PROBLEM
from gpu_hlrp.report.colouring import colours_apart


def test_customers_side_by_side_differ_in_colour_if_their_hubs_differ():
    plan = scattered_plan(80, 3_000)
    drawing = PROBLEM.drawing(plan.sites, plan, PROBLEM.tables(plan.sites, plan))
    marks = [mark for mark in drawing.marks if mark.layer.kind == "customer"]
    points = drawing.geometry.points[[mark.site for mark in marks]]
    pairs = [(marks[one], marks[other]) for one, other in KDTree(points).query(points, 2)[1]]
    across = [one.colour != other.colour for one, other in pairs if one.facts["hub"] != other.facts["hub"]]
    assert len(across) > 100 and all(across)


@pytest.mark.parametrize("step", [0, 1])
def test_sites_may_coincide_or_lie_on_a_line(step):
    colours = colours_apart(Geometry(step * np.arange(30.0)[:, None] * (1, 0)), [[site] for site in range(30)])
    assert len({*colours}) > 3 and (not step or all(map(str.__ne__, colours, colours[1:])))

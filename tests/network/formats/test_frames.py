import numpy as np
import pandas
import pytest
from spreadsheets import DISTANCES, assert_same, network_document, network_tables

import gpu_hlrp
from gpu_hlrp import InputError


def test_data_frames_and_arrays_build_the_same_instance(load):
    tables = network_tables()
    frames = {
        name: pandas.DataFrame(rows[1:], columns=rows[0]).mask(lambda cells: cells == "")
        for name, rows in tables.items()
    }
    instance = gpu_hlrp.build(
        frames["hubs"].set_index("id"), frames["customers"], frames["flows"], distances=np.array(DISTANCES),
        allocation_costs=[[1.5, 2], [np.inf, 0], [3, 4]], **dict(tables["settings"][1:]),
    )  # fmt: skip
    assert_same(instance, load(network_document()))


def test_plain_arrays_build_an_instance():
    instance = gpu_hlrp.build(np.zeros((1, 2)), [[3, 4], [6, 8]], np.array([[0, 2], [0, 0]]), vehicle_capacity=5)
    assert instance.customer_ids == ("1", "2") and gpu_hlrp.solve(instance, iterations=1).cost.total == 30
    with pytest.raises(InputError, match="flows"):
        gpu_hlrp.build(np.zeros((1, 2)), [[3, 4], [6, 8]], np.ones((3, 3)), vehicle_capacity=5)

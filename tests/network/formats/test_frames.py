from datetime import time, timedelta

import numpy as np
import pandas
import pytest
from spreadsheets import DISTANCES, assert_same, network_document, network_tables, timed_document, timed_tables

import gpu_hlrp
from gpu_hlrp import InputError


def frames_of(tables):
    return {
        name: pandas.DataFrame(rows[1:], columns=rows[0]).mask(lambda cells: cells == "")
        for name, rows in tables.items()
    }


def test_data_frames_and_arrays_build_the_same_instance(load):
    frames = frames_of(tables := network_tables())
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


def test_data_frames_hold_vehicles_and_times(load):
    document, frames = timed_document(), frames_of(tables := timed_tables())
    times = np.nan_to_num(np.array(document["travel_times"], float), nan=np.inf)
    instance = gpu_hlrp.build(
        frames["hubs"], frames["customers"], frames["flows"], vehicles=document["vehicles"], travel_times=times,
        allocation_costs=[[1.5, 2], [np.inf, 0], [3, 4]], **dict(tables["settings"][1:]) | {"full_loads": True},
    )  # fmt: skip
    assert_same(instance, load(document))


def test_pythons_own_times_and_infinity_are_understood():
    customers = {"x": [1, 2], "y": [0, 0], "demand": [1, 1], "window_start": [time(8, 30), None]}
    customers |= {"window_end": [17, np.inf], "service_time": pandas.to_timedelta([15, 90], "min")}
    instance = gpu_hlrp.build(customers=customers, vehicle_capacity=2, max_duration=timedelta(hours=26), per_hub=np.inf)
    assert instance.windows[1].tolist() == [[8.5, 17], [0, np.inf]] and instance.service_time.tolist() == [0.25, 1.5]
    assert (instance.vehicle.max_duration, instance.vehicle.per_hub, instance.hub_ids) == (26, np.inf, ("1", "2"))
    with pytest.raises(InputError, match="customers: an instance needs"):
        gpu_hlrp.build([[0, 0]], vehicle_capacity=2)

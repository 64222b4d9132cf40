"""Builds and drives the C++ evaluator that ours is measured against."""

import ctypes
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from gpu_hlrp.network.model.instance import Instance

COMPILER = shutil.which("g++") or shutil.which("clang++")


def neighbourhoods(instance: Instance) -> Callable[..., np.ndarray]:
    """A function like `Evaluator.neighbourhoods` that returns the costs."""
    assert COMPILER
    with tempfile.TemporaryDirectory() as folder:
        source = Path(__file__).with_suffix(".cpp")
        library = Path(folder, "baseline.so")
        subprocess.run([COMPILER, "-O3", "-march=native", "-shared", "-fPIC", source, "-o", library], check=True)
        run = ctypes.CDLL(str(library)).neighbourhoods
    m = instance.hub_count
    n = instance.customer_count
    hubs = instance.hubs
    vehicle = instance.vehicle
    numbers = np.array([vehicle.capacity, vehicle.fixed_cost, *vehicle.rates], float)
    sites = np.arange(m + n)
    distance = instance.geometry.distance(sites[:, None], sites)
    flow = np.zeros((n, n))
    flow[instance.flows.origin, instance.flows.destination] = instance.flows.amount
    unit = (instance.transfer_cost * distance[:m, :m] + hubs.handling_cost) * (1 - np.eye(m))
    service = np.outer(instance.load[0] + np.nan_to_num(instance.demand), hubs.handling_cost)
    parts = distance, distance.T, flow, unit, service, hubs.fixed_cost, hubs.capacity, instance.load, instance.visited
    tables = [np.ascontiguousarray(part) for part in parts]

    def evaluate(is_open: np.ndarray, order: np.ndarray, tour: np.ndarray) -> np.ndarray:
        words = [m, n, instance.capacity_rule == "combined", *numbers.view(np.int64)]
        network = np.array([*words, *(table.ctypes.data for table in tables)], np.int64)
        cost, excess = np.empty((2, len(tour), len(tour), 9, 9))
        run(
            network.ctypes,
            ctypes.c_long(len(tour)),
            is_open.ctypes,
            order.ctypes,
            tour.ctypes,
            cost.ctypes,
            excess.ctypes,
        )
        return np.asarray(cost)

    return evaluate

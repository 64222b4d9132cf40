"""What reading a long list of flows costs beside pandas alone, and what a run's reports add."""

import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas

import gpu_hlrp
from gpu_hlrp.report.terminal import Terminal

CUSTOMERS, ROUNDS = 2_000, 7


def report() -> None:
    with tempfile.TemporaryDirectory() as name:
        rows = [_reading(Path(name), count) for count in (250_000, 1_000_000, 4_000_000)]
        Terminal().tabulate(["Rows", "Read, s", "pandas.read_csv, s", "Ratio", "Peak MB"], rows)
        command = [sys.executable, "-m", "gpu_hlrp", "instance=sun16", "stop.iterations=20", f"output={name}/out"]
        runs = (
            partial(subprocess.run, [*command, f"report={on}"], check=True, capture_output=True)
            for on in ("true", "false")
        )
        full, bare, _ = _in_turn(*runs)
        Terminal().tabulate(["Customers", "A run with all outputs, s", "With plan.json alone, s"], [(200, full, bare)])


def _in_turn(one: Callable[[], object], other: Callable[[], object]) -> list[float]:
    """The median seconds of each, and the median ratio."""
    rounds = []
    for _ in range(ROUNDS):
        start = time.perf_counter()
        _ = one()
        middle = time.perf_counter()
        _ = other()
        end = time.perf_counter()
        rounds.append((middle - start, end - middle, (middle - start) / (end - middle)))
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def _reading(folder: Path, rows: int) -> list[object]:
    random = np.random.default_rng(0)
    ids = np.array([f"C{number}" for number in range(CUSTOMERS)])
    origin, destination = np.divmod(random.permutation(CUSTOMERS**2)[:rows], CUSTOMERS)
    tables = {
        "settings": {"setting": ["vehicle_capacity"], "value": [10**6]},
        "hubs": {"id": ["H"], "x": [0], "y": [0]},
        "customers": {"id": ids, "x": random.random(CUSTOMERS), "y": random.random(CUSTOMERS)},
        "flows": {
            "origin": ids[origin],
            "destination": ids[destination],
            "amount": random.uniform(1, 99, rows).round(2),
        },
    }
    for name, columns in tables.items():
        pandas.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)
    times = _in_turn(lambda: gpu_hlrp.read(folder), lambda: pandas.read_csv(folder / "flows.csv"))
    tracemalloc.start()
    gpu_hlrp.read(folder)
    peak = tracemalloc.get_traced_memory()[1] >> 20
    tracemalloc.stop()
    return [f"{rows:,}", *times, peak]

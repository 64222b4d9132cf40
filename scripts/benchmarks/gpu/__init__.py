"""A card beside all of the host's cores. Each row has a process of its own, so a crash or a hang ends only that row."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from gpu_hlrp.backends.machine import usable_cores
from gpu_hlrp.cli.hardware import machine

from .measures import Figures
from .rows import Row, stages

_CORES_FOR_A_ROW = 3  # among rows that run side by side, whose time goes on compiling
_LONGEST_ROW = 1 / 3  # of the whole time
_RESERVE = 10  # seconds, for starting and for writing the results


def report(output: Path, is_small: bool, minutes: float) -> bool:
    """Returns whether every row ran and agreed."""
    began = time.monotonic()
    results: dict[str, Any] = {"machine": machine(), "small": is_small, "rows": []}
    print(*results["machine"], sep="\n", end="\n\n", flush=True)
    with tempfile.TemporaryDirectory() as empty:
        environment = dict(os.environ) | ({} if is_small else {"NUMBA_CACHE_DIR": empty})
        for figures in measured(stages(is_small), environment, 60 * minutes - _RESERVE):
            print(_printed(figures), flush=True)
            results["rows"].append(figures)
            results["seconds"] = round(time.monotonic() - began, 1)
            output.write_text(json.dumps(results, indent=1), encoding="utf-8")
    failures = sum("failure" in row for row in results["rows"])
    print(f"\n{len(results['rows'])} rows in {results['seconds']:.0f} s, of which {failures} failed. See {output}.")
    return not failures


def measured(work: Iterable[list[Row]], environment: dict[str, str], seconds: float) -> Iterator[Figures]:
    """The rows of one stage run side by side, and the stages in turn."""
    end = time.monotonic() + seconds

    def figures_of(row: Row) -> Figures:
        began = time.monotonic()
        figures = _in_a_process(row, environment, min(end - began, _LONGEST_ROW * seconds))
        return {"row": row.label, **figures, "seconds": round(time.monotonic() - began, 1)}

    pool = ThreadPoolExecutor(max(2, usable_cores() // _CORES_FOR_A_ROW))
    try:
        for rows in work:
            yield from (done.result() for done in as_completed([pool.submit(figures_of, row) for row in rows]))
    finally:
        pool.shutdown(cancel_futures=True)


def _in_a_process(row: Row, environment: dict[str, str], seconds: float) -> Figures:
    out_of_time = {"failure": "out of time; give more --minutes"}
    if seconds <= 0:
        return out_of_time
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "figures.json")
        command = [sys.executable, "-c", f"from {__name__} import measure; measure()", str(answer)]
        try:
            done = subprocess.run(
                command, input=pickle.dumps(row.measure), env=environment, capture_output=True, timeout=seconds
            )
        except subprocess.TimeoutExpired:
            return out_of_time
        if answer.exists():
            return dict(json.loads(answer.read_bytes()))
    return {"failure": f"crashed with status {done.returncode}", "log": done.stderr.decode(errors="replace")[-4000:]}


def measure() -> None:
    """What a row's process does."""
    try:
        figures = pickle.load(sys.stdin.buffer)()
    except Exception as error:
        figures = {"failure": f"{type(error).__name__}: {error}", "log": traceback.format_exc()}
    Path(sys.argv[1]).write_text(json.dumps(figures), encoding="utf-8")


def _printed(figures: Figures) -> str:
    lines = [figures.get("summary"), f"FAILED: {figures['failure']}" if "failure" in figures else None]
    text = f"{figures['row']:<40}{'; '.join(filter(None, lines))}"
    for side in ("cuda", "cpu"):
        if shares := figures.get(side, {}).get("shares"):
            largest = ", ".join(f"{name} {share:.0%}" for name, share in shares.items() if share >= 0.005)
            text += f"\n{f'    time on {side}':<40}{largest}"
    return text

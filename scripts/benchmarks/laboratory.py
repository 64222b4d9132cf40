"""Runs sweeps with one thread for every job, and reads their plans."""

import csv
import json
import shlex
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

Plan = dict[str, Any]
Plans = dict[str, list[Plan]]  # by problem, one for each seed


def presets(prefix: str, numbers: Iterable[int]) -> str:
    return "instance=" + ",".join(f"{prefix}{number:02}" for number in numbers)


class Laboratory(NamedTuple):
    folder: Path
    seeds: int
    time: float
    overrides: list[str]

    def sweep(self, name: str, seconds: float | None, *overrides: str) -> Plans:
        """A sweep that has already ended in its folder, with the same settings, is not run again."""
        folder = self.folder / name
        limit = f"{seconds * self.time:g}" if seconds else "null"
        runs = f"seed=range(1,{self.seeds + 1})", f"stop.seconds={limit}", "hardware.threads=1", "report=false"
        settings = *runs, *overrides, *self.overrides
        receipt, command = folder / "command.txt", shlex.join(["gpu-hlrp", "-m", *settings])
        if not receipt.exists():
            print(command, file=sys.stderr)
            program = sys.executable, "-m", "gpu_hlrp", "-m", *settings, f"output={folder}"
            if subprocess.run(program, stdout=subprocess.DEVNULL).returncode not in (0, 3):
                raise SystemExit(f"the sweep in {folder} failed")
            receipt.write_text(command)
        elif receipt.read_text() != command:
            raise SystemExit(f"{folder} holds a sweep with other settings; give another --output")
        plans = defaultdict(list)
        with open(folder / "jobs.csv", encoding="utf-8-sig") as file:
            for job in csv.DictReader(file):
                plans[job["instance"]].append(json.loads((folder / job["job"] / "plan.json").read_bytes()))
        return plans

"""Gaps to reference costs on a folder of benchmark files."""

import csv
import json
import math
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from fnmatch import fnmatch
from pathlib import Path
from typing import cast

from matplotlib.figure import Figure
from rich import box
from rich.console import Console
from rich.table import Table

SECONDS = {  # 10 for any other set
    "tiny": 2,
    "ap-median": 2,
    "real": 3,
    "rules": 3,
    "sources": 3,
    "trips": 3,
    "akca": 5,
    "barreto": 5,
    "hauls": 5,
    "lanes": 5,
    "multi-depot": 15,
    "time-windows": 15,
    "fleets": 15,
    "homberger": 30,
    "mixed": 30,
    "open": 30,
    "prizes": 30,
    "sites": 30,
    "multi-trip": 30,
    "schneider": 20,
    "contardo": 20,
    "routing": 30,
    "shifts": 30,
    "yards": 30,
    "trucks": 60,
    "days": 60,
    "large": 60,
    "xl": 60,
    "huge": 120,
}
VARIANTS = {"eea_plus": [], "improvement step alone": ["solver.symbiosis=false"], "eea": ["solver=eea"]}


def report(
    folder: Path, patterns: list[str], seconds: float | None, seed: int, ablation: bool, plot: Path | None
) -> None:
    curves = {}
    table = Table("Set", "Files", "Seconds", "Solver", "Mean gap", "Worst gap", box=box.MARKDOWN)
    for name, cases in _sets(folder, patterns).items():
        limit = seconds or SECONDS.get(name, 10)
        for variant in VARIANTS if ablation else ["eea_plus"]:
            gaps = []
            for file, reference in cases:
                history = _history(file, [f"stop.seconds={limit}", f"seed={seed}", *VARIANTS[variant]])
                gaps.append(history[-1][1] / reference - 1)
                curves[f"{file.stem} {variant * ablation}"] = [
                    (time, 100 * (cost / reference - 1)) for time, cost in history
                ]
                print(f"{variant:24}{file.name:32}{gaps[-1]:8.3%}", file=sys.stderr)
            table.add_row(
                name, str(len(gaps)), f"{limit:g}", variant, f"{statistics.fmean(gaps):.2%}", f"{max(gaps):.2%}"
            )
    Console(width=110).print(table)
    if plot:
        _plot(curves, plot)


def _plot(curves: dict[str, list[tuple[float, float]]], path: Path) -> None:
    axes = Figure((7, 3.8), layout="constrained").add_subplot(xlabel="seconds", ylabel="% above the reference")
    for name, curve in curves.items():
        axes.step(*zip(*curve, strict=True), where="post", label=name)
    axes.grid(alpha=0.3)
    axes.legend()
    cast(Figure, axes.figure).savefig(path, dpi=100)


def _sets(folder: Path, patterns: list[str]) -> dict[str, list[tuple[Path, float]]]:
    own = folder / "reference.csv"
    with open(own if own.exists() else Path(__file__).with_name("best_known.csv"), encoding="utf-8-sig") as file:
        references = {Path(row["file"]).name: float(row["cost"]) for row in csv.DictReader(file)}
    sets = defaultdict(list)
    for path in sorted(folder.rglob("*")):
        if path.name in references and any(fnmatch(path.relative_to(folder).as_posix(), one) for one in patterns):
            sets[path.parent.name].append((path.resolve(), references[path.name]))
    if not sets:
        raise SystemExit(f"{folder}: no file there matches and has a reference cost")
    return sets


def _history(file: Path, overrides: list[str]) -> list[tuple[float, float]]:
    """Seconds and costs. Through the command, so that start-up counts as it does for a user."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "gpu_hlrp", str(file), "output=.", "report=false", *overrides]
        if subprocess.run(command, cwd=folder, stdout=subprocess.DEVNULL).returncode:
            return [(0, math.inf)]
        return list(json.loads(Path(folder, "plan.json").read_bytes())["run"]["history"])

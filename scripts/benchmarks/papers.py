"""Repeats each paper's comparison as sweeps, with one thread and equal time for every run."""

import csv
import json
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from gpu_hlrp.report.terminal import Terminal

Plans = dict[str, list[dict[str, Any]]]  # by problem, one for each seed


class Laboratory(NamedTuple):
    folder: Path
    seeds: int
    time: float
    overrides: list[str]

    def sweep(self, name: str, seconds: float | None, *overrides: str) -> Plans:
        """A sweep that has already ended in its folder is not run again."""
        folder = self.folder / name
        if not (folder / "jobs.csv").exists():
            limit = f"{seconds * self.time:g}" if seconds else "null"
            runs = f"seed=range(1,{self.seeds + 1})", f"stop.seconds={limit}", "hardware.threads=1"
            results = f"output={folder}", "report=false"
            command = [sys.executable, "-m", "gpu_hlrp", "-m", *runs, *overrides, *results, *self.overrides]
            print("gpu-hlrp", *command[3:], file=sys.stderr)
            if subprocess.run(command, stdout=subprocess.DEVNULL).returncode not in (0, 3):
                raise SystemExit(f"the sweep in {folder} failed")
        plans = defaultdict(list)
        with open(folder / "jobs.csv", encoding="utf-8-sig") as file:
            for job in csv.DictReader(file):
                plans[job["instance"]].append(json.loads((folder / job["job"] / "plan.json").read_bytes()))
        return plans


def _mean(plans: list[dict[str, Any]]) -> float:
    return statistics.fmean(plan["cost"]["total"] if plan["feasible"] else float("inf") for plan in plans)


def _presets(prefix: str, numbers: Any) -> str:
    return "instance=" + ",".join(f"{prefix}{number:02}" for number in numbers)


def _tabulate_means(results: dict[str, Plans], claims: list[tuple[str, str]]) -> None:
    """For each claim, how much dearer the baseline is, as a share of the method's cost."""
    problems = list(next(iter(results.values())))
    terminal = Terminal()
    means = {name: [_mean(plans[problem]) for problem in problems] for name, plans in results.items()}
    terminal.tabulate(["Instance", *means], list(zip(problems, *means.values(), strict=True)))
    rows = []
    for method, baseline in claims:
        gains = [100 * (theirs / ours - 1) for ours, theirs in zip(means[method], means[baseline], strict=True)]
        wins = f"{sum(gain > 0.005 for gain in gains)} of {len(gains)}"
        rows.append((method, baseline, wins, min(gains), statistics.fmean(gains), max(gains)))
    terminal.tabulate(["Method", "Baseline", "Better on", "Least %", "Mean %", "Most %"], rows)


def sun(laboratory: Laboratory) -> None:
    variants = {name: [f"solver={name}"] for name in ("eea_plus", "eea", "sna", "spa", "aco_ga", "maco", "hybrid_ga")}
    variants["maco, 2-opt only"] = ["solver=maco", "solver.local_search=false"]
    results = {
        name: laboratory.sweep(f"sun/{number}", 2, _presets("sun", range(1, 21)), *overrides)
        for number, (name, overrides) in enumerate(variants.items())
    }
    claims = [(method, baseline) for method in ("eea", "aco_ga") for baseline in ("maco", "maco, 2-opt only")]
    ours = [("eea_plus", baseline) for baseline in ("eea", "hybrid_ga", "maco")]
    _tabulate_means(results, [*claims, ("eea", "sna"), ("sna", "spa"), *ours])


def yang(laboratory: Laboratory) -> None:
    """The five sizes of their Table 8. The MILP starts from a plan as poor as a first iteration gives."""
    variants = {
        "eea_plus": ["solver=eea_plus"],
        "MA-1": ["solver=memetic", "solver.variant=ma1"],
        "MA-2": ["solver=memetic"],
        "milp": ["solver=milp", "solver.warm_up=1"],
    }
    instances = _presets("yang", (1, 10, 14, 24, 27))
    results = {name: laboratory.sweep(f"yang/{name}", 4, instances, *overrides) for name, overrides in variants.items()}
    _tabulate_means(results, [("MA-1", "MA-2"), ("MA-2", "milp"), ("eea_plus", "MA-1")])
    rows = [
        (problem, max(plan["run"]["lower_bound"] for plan in plans), *(
            statistics.fmean(plan["run"]["iterations"] for plan in results[name][problem]) for name in ("MA-1", "MA-2")
        ))
        for problem, plans in results["milp"].items()
    ]  # fmt: skip
    Terminal().tabulate(["Instance", "Lower bound", "Generations of MA-1", "of MA-2"], rows)


def fixed_cost(laboratory: Laboratory) -> None:
    """The two sizes of their Table 11, with hubs that could each take everything."""
    overrides = _presets("yang", (8, 18)), "instance.hubs_needed=1", "scenario.hub_fixed_cost=1000,500,200,100,0"
    rows = []
    for solver in ("memetic", "eea_plus"):
        for problem, plans in laboratory.sweep(f"fixed_cost/{solver}", 2, f"solver={solver}", *overrides).items():
            best = min(plans, key=lambda plan: plan["cost"]["total"])
            cost = best["cost"]
            used = sorted({route["hub"] for route in best["routes"]})
            parts = cost["total"] - cost["hubs"], cost["pickup"] + cost["delivery"], cost["transfer"]
            rows.append((problem, solver, " ".join(used), cost["total"], *parts))
    Terminal().tabulate(["Instance", "Solver", "Hubs in use", "Total", "Without hubs", "Routes", "Transfer"], rows)


def lee(laboratory: Laboratory) -> None:
    """Their Tables 3, 4 and 2. As there, a generation is one neighbourhood, and the MILPs run once and longer."""
    instances = _presets("lee", range(1, 21))
    symbiotic = ("spa", "sna", "eea")
    variants = {name: [f"solver={name}", "solver.schedule=one", instances] for name in symbiotic}
    claims = [("eea", "sna"), ("sna", "spa")]
    counted = {
        name: laboratory.sweep(f"lee/3/{name}", None, *own, "stop.iterations=5000") for name, own in variants.items()
    }
    _tabulate_means(counted, claims)
    variants["eea_plus"] = [instances]
    timed = {name: laboratory.sweep(f"lee/4/{name}", 1, *own) for name, own in variants.items()}
    _tabulate_means(timed, [*claims, ("eea_plus", "eea")])
    once = laboratory._replace(seeds=1)
    few = _presets("lee", range(1, 12))
    exact = {
        name: once.sweep(f"lee/2/{name}", 20, f"solver={name}", "solver.warm_up=1", few)
        for name in ("milp", "sweep_milp")
    }
    compared = exact | {"eea": counted["eea"], "eea_plus": timed["eea_plus"]}
    _tabulate_means(compared, [("eea", "milp"), ("eea", "sweep_milp"), ("eea_plus", "milp")])
    Terminal().tabulate(
        ["Instance", "Lower bound"], [(name, own[0]["run"]["lower_bound"]) for name, own in exact["milp"].items()]
    )


COMPARISONS: dict[str, Callable[[Laboratory], None]] = {one.__name__: one for one in (sun, yang, fixed_cost, lee)}

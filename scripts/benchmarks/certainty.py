"""What a report says of its search and its hubs, against what longer runs and other seeds find."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from rich import box
from rich.console import Console
from rich.table import Table

import gpu_hlrp
from gpu_hlrp.engine.outcome import CLOSE
from gpu_hlrp.network.model.instance import Instance
from gpu_hlrp.network.model.plan import Plan

PRESETS = "sun12", "yang27", "postal500", "depots1000", "shifts5000"
EXAMPLES = [Path(__file__).parents[2] / "docs/examples" / name for name in ("carrier", "drinks.json", "parcels.json")]
_SHARES, _SEEDS = (1 / 100, 1 / 30, 1 / 10, 1 / 3, 1), (1, 2, 3)  # of the seconds


def report(files: Sequence[Path], seconds: float) -> None:
    gaps: dict[bool, list[float]] = {True: [], False: []}
    given, undone = Counter[str](), Counter[str]()
    for instance in (*map(gpu_hlrp.read, files or EXAMPLES), *map(gpu_hlrp.preset, () if files else PRESETS)):
        assert isinstance(instance, Instance)
        gpu_hlrp.solve(instance, iterations=100, threads=1)  # so that no run loads the kernels
        runs = [
            gpu_hlrp.solve(instance, seconds=share * seconds, seed=seed, threads=1)
            for share in _SHARES
            for seed in _SEEDS
        ]
        feasible = [plan for plan in runs if plan.feasible]
        for plan in feasible:
            gap = plan.cost.total / min(one.cost.total for one in feasible) - 1
            gaps[bool(plan.run and plan.run.too_short)].append(gap)
        for plan in (longest := runs[-len(_SEEDS) :]):
            for verdict, is_undone in _verdicts(plan, longest):
                given[verdict] += 1
                undone[verdict] += is_undone
    searches = Table("The search was", "Runs", "Median gap", "Largest gap", "Over 3%", "Within 1%", box=box.MARKDOWN)
    for label, own in (("too short", np.array(gaps[True])), ("long enough", np.array(gaps[False]))):
        if len(own):
            counts = (str(count) for count in ((own > 0.03).sum(), (own <= CLOSE).sum()))
            searches.add_row(label, str(len(own)), f"{np.median(own):.1%}", f"{own.max():.1%}", *counts)
    hubs = Table("Verdict on an open hub", "Hubs", "Shut by another seed, within 1%", box=box.MARKDOWN)
    for verdict, count in given.most_common():
        hubs.add_row(verdict, str(count), str(undone[verdict]))
    Console(width=110).print(searches, hubs)


def _verdicts(plan: Plan, runs: Sequence[Plan]) -> list[tuple[str, bool]]:
    """For each open hub, and whether another run has a plan without it that is about as good."""
    if not plan.alternatives:
        return []
    hubs = plan.tables()["hub_estimates"]
    others = [one for run in runs if run is not plan for one in (run, *run.alternatives) if one.feasible]
    close = [one for one in others if one.cost.total <= (1 + CLOSE) * plan.cost.total]
    opened = hubs[hubs.change == "shut"]
    return [(row.verdict, any(row.hub not in one.open_hubs for one in close)) for row in opened.itertuples()]

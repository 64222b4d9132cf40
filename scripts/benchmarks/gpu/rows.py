"""What is measured, on which instances, and for how long. The timed rows search for 130 seconds in all."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from gpu_hlrp import crossdock, network
from gpu_hlrp.engine.registry import DEFAULT_SOLVER

from . import measures
from .cases import Case

_FEW = {"customers": 16, "candidates": 4}
_PLAIN = Case("sun01", _FEW | {"open_hubs": 2})
_RULES = Case("shifts5000", _FEW)
_LEAN: dict[str, dict[str, Any]] = {
    "eea": {"side": 4},
    "sna": {"side": 4},
    "spa": {"side": 4},
    "aco_ga": {"ants": 7, "population": 11, "generations": 3},
    "maco": {"ants": 3},
    "memetic": {"population": 13, "reach": 5, "run_length": 25},
    "hybrid_ga": {"population": 3, "offspring": 2},
}
_IN_ROUNDS = {"proposals": 8}


class Row(NamedTuple):
    label: str
    measure: Callable[[], measures.Figures]


def stages(is_small: bool) -> Iterator[list[Row]]:
    """A row that takes a time has a stage to itself. The first meets an empty cache."""
    yield [Row("Compiling the default solver", partial(measures.compiling, _PLAIN))]
    yield list(_agreements(2 if is_small else 20))
    yield from ([row] for row in _timings(is_small))


def _agreements(iterations: int) -> Iterator[Row]:
    """These also compile what the timed rows need. Those that take longest come first."""
    cases = [
        ("periods", _PLAIN._replace(has_periods=True), DEFAULT_SOLVER, {}),
        ("trucks", _PLAIN._replace(has_trucks=True), DEFAULT_SOLVER, {}),
        ("rules", _RULES, DEFAULT_SOLVER, {}),
        ("rules in rounds", _RULES, DEFAULT_SOLVER, _IN_ROUNDS),
        ("rounds", _PLAIN, DEFAULT_SOLVER, _IN_ROUNDS),
    ]
    for prefix, case, solvers in ("", _PLAIN, network.SOLVERS), ("cross-dock ", Case("lee01"), crossdock.SOLVERS):
        cases += [(prefix + name, case, name, _LEAN.get(name, {})) for name in solvers if "milp" not in name]
    for label, case, solver, settings in cases:
        chosen = {"solver": solver, "iterations": iterations, "islands": 2, **settings}
        yield Row(f"Plans, {label}", partial(measures.agreement, case, chosen))


def _timings(is_small: bool) -> Iterator[Row]:
    def sized(case: Case, seconds: float) -> tuple[Case, float]:
        few = _PLAIN.changes if case.preset.startswith(("sun", "postal")) else _FEW
        return (case._replace(changes=few), 0.2) if is_small else (case, seconds)

    def label(kind: str, case: Case) -> str:
        return f"{kind}, {case.customers:,} customers"

    for case, seconds in sized(Case("sun16"), 1), sized(Case("postal2000"), 1):
        yield Row(label("Evaluator", case), partial(measures.evaluator, case, seconds, 4 if is_small else None))
    case, seconds = sized(Case("sun16"), 2)
    for islands in 1, 2 if is_small else 64:
        settings = {"islands": islands} | (_LEAN["eea"] if is_small else {})
        yield Row(label(f"eea on {islands} at once", case), partial(measures.generations, case, seconds, settings))
    for kind, (case, seconds), has_rounds in (
        ("Equal time", sized(Case("sun16"), 5), False),
        ("Equal time", sized(Case("depots10000"), 10), True),
        ("With windows", sized(Case("shifts5000"), 10), True),
        ("With periods", sized(Case("postal500", has_periods=True), 10), False),
        ("Equal time", sized(Case("depots100000"), 20), True),
    ):
        settings = {"islands": 1} | (_IN_ROUNDS if has_rounds else {}) if is_small else {}
        yield Row(label(kind, case), partial(measures.cost_at_equal_time, case, seconds, settings))

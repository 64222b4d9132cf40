"""Groups a sweep's jobs by problem and setting, over their seeds."""

import math
import re
import statistics
from collections import defaultdict
from collections.abc import Collection, Sequence
from itertools import compress
from typing import Any, NamedTuple

from msgspec import Struct
from msgspec.structs import asdict

from ...engine.outcome import Run, measures_of
from ...report.words import in_unit, promise_of, units_of
from ...schema import Units


class Result(Struct, frozen=True):
    """As much of a plan as a comparison needs."""

    feasible: bool
    cost: dict[str, float]
    open_hubs: list[str]
    run: Run
    page: str | None = None  # its report, from the sweep's folder
    units: Units = Units()
    warnings: list[str] = []
    measures: dict[str, float] = {}
    scenario: dict[str, Any] = {}
    sizes: dict[str, str] = {}
    promise: str = ""  # what its measure `on_time` means

    @classmethod
    def of(cls, plan: Any, page: str | None) -> "Result":
        hubs = getattr(plan, "open_hubs", [])
        notes = (
            units_of(plan),
            plan.sites.reading.without_summary(plan.warnings),
            measures_of(plan),
            plan.scenario,
            getattr(plan, "sizes", {}),
            promise_of(plan),
        )
        return cls(plan.feasible, asdict(plan.cost), hubs, plan.run, page, *notes)


class Outcome(Struct, frozen=True):
    job: int
    overrides: list[str]
    file: str
    status: int
    error: str
    result: Result | None = None

    @property
    def cost(self) -> float:
        return self.result.cost["total"] if self.result and self.result.feasible else math.inf


class Row(NamedTuple):
    """One setting on one problem. Figures cover the runs with a feasible plan, and are None if there are none."""

    instance: str
    setting: str
    runs: int
    failed: int
    best: float | None = None
    mean: float | None = None
    deviation: float | None = None
    gap_percent: float | None = None  # of the mean, to the best plan of any setting for this problem
    seconds: float | None = None
    lower_bound: float | None = None
    currency: str | None = None


AMOUNTS = "Best", "Mean", "Deviation", "Bound"  # the headings of a row's costs
_OF_A_SCENARIO = "scenario.", "settings.", "columns.", "tables.", "rounding="

Groups = dict[str, dict[str, list[Outcome]]]  # by problem and setting


def grouped(outcomes: list[Outcome]) -> Groups:
    """A problem is an instance under a scenario. Labels name only what varies."""
    settings = [dict(map(_key_and_value, one.overrides)) for one in outcomes]
    varying = {key for own in settings for key in own if any(other.get(key) != own[key] for other in settings)}
    groups: Groups = defaultdict(lambda: defaultdict(list))
    for outcome, own in zip(outcomes, settings, strict=True):
        source = own.pop("instance.path", "") or own.pop("instance", "") or outcome.file
        changes = [f"{key}={value}" for key, value in own.items() if key in varying and key != "seed"]
        problem = [change for change in changes if change.startswith("instance")]
        problem += [change for change in changes if change.startswith(_OF_A_SCENARIO)]
        setting = " ".join(change for change in changes if change not in problem)
        groups[" ".join([source, *problem])][setting].append(outcome)
    return groups


def outcomes_in(groups: Groups) -> list[Outcome]:
    return [one for settings in groups.values() for own in settings.values() for one in own]


def parts_of(problem: str) -> tuple[str, str]:
    """The instance and the scenario in its name."""
    instance, *scenario = re.split(f" (?={'|'.join(map(re.escape, _OF_A_SCENARIO))})", problem, maxsplit=1)
    return instance, "".join(scenario).replace("scenario.", "")


def _key_and_value(override: str) -> tuple[str, str]:
    """As the user typed them, without the quoting that Hydra needs."""
    key, _, value = override.lstrip("+").partition("=")
    return key, re.sub(r"\\(?=['$])", "", re.sub(r"^'(.*)'$", r"\1", value))


def rows_of(groups: Groups) -> list[Row]:
    rows = []
    for problem, settings in groups.items():
        record = min(outcome.cost for outcomes in settings.values() for outcome in outcomes)
        rows += [_row(problem, setting, outcomes, record) for setting, outcomes in settings.items()]
    return rows


def _row(problem: str, setting: str, outcomes: list[Outcome], record: float) -> Row:
    costs = [outcome.cost for outcome in outcomes if outcome.cost < math.inf]
    runs = [outcome.result.run for outcome in outcomes if outcome.result]
    row = Row(problem, setting, len(outcomes), len(outcomes) - len(costs))
    if not costs:
        return row
    mean = statistics.mean(costs)
    return row._replace(
        best=min(costs),
        mean=mean,
        deviation=statistics.stdev(costs) if costs[1:] else 0.0,
        gap_percent=100 * (mean - record) / (record or 1),
        seconds=statistics.mean(run.seconds for run in runs),
        lower_bound=max((run.lower_bound for run in runs if run.lower_bound is not None), default=None),
        currency=currency_of(outcomes),
    )


def currency_of(outcomes: list[Outcome]) -> str | None:
    """Of the runs of one problem."""
    return next((one.result.units.currency for one in outcomes if one.result), None)


def with_currency(
    headings: Sequence[str], rows: Sequence[Sequence[Any]], amounts: Collection[str]
) -> tuple[Sequence[str], Sequence[Sequence[Any]]]:
    """The last column is each row's currency. If all have the same, it goes in the headings of the `amounts`."""
    is_priced = [heading in amounts for heading in headings]
    currencies = {row[-1] for row in rows if any(cell is not None for cell in compress(row, is_priced))}
    if len(currencies) != 1:
        return headings, rows
    (currency,) = currencies
    return [in_unit(one, currency) if one in amounts else one for one in headings[:-1]], [row[:-1] for row in rows]

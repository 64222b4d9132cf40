"""What the plans of both problems share."""

import os
from collections.abc import Callable, Iterable
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from ..errors import InputError
from ..io.tables.sheets import Sheets

PathLike = str | os.PathLike[str]
PlanT = TypeVar("PlanT", bound="AnyPlan")

MOST_ALTERNATIVES = 7
CLOSE = 0.01  # the share of the total by which plans may differ and still be about as good


class Run(Struct, frozen=True, omit_defaults=True):
    solver: str
    hardware: str
    seed: int
    iterations: int
    evaluations: int
    seconds: float
    stopped_by: str
    lower_bound: float | None = None
    optimal: bool | None = None
    history: list[tuple[float, float]] = []  # seconds, and the best feasible cost by then
    rounding: str | None = None  # of distances
    too_short: bool = False  # to trust, as far as the solver can tell


class AnyCost(Struct, frozen=True):
    total: float


class PlanServices(Protocol):
    def plot(self, instance: Any, plan: Any, path: PathLike | None, axes: Any) -> Any: ...

    def all_tables(self, instance: Any, plan: Any) -> Sheets: ...

    def write_page(self, instance: Any, plan: Any, path: PathLike, compare: "AnyPlan | PathLike | None") -> None: ...

    def write_plan(self, instance: Callable[[], Any], plan: Any, path: PathLike) -> None: ...


class _FirstKeys(Struct, frozen=True, dict=True):
    instance: str
    feasible: bool
    cost: AnyCost


class AnyPlan(_FirstKeys, frozen=True, kw_only=True):
    """The fields are the keys of a plan's file. A subclass's own fields come before these."""

    violations: list[str]
    run: Run | None = None
    scenario: dict[str, Any] = {}
    warnings: list[str] = []  # from reading the instance

    format: ClassVar[str]
    _problem: ClassVar[PlanServices]
    if TYPE_CHECKING:  # a subclass declares it, with its own type and at its own place in the file
        routes: list[Any] = []

    @property
    def alternatives(self: PlanT) -> list[PlanT]:
        """The best feasible plans that its search found with other hubs, cheapest first. A copy has none."""
        return list(self.__dict__.get("priced_alternatives", list)())

    def write(self, path: PathLike, *, instance: Any = None) -> None:
        """Saves the plan as `.json`, as tables in `.xlsx`, or as a folder with all of a run's results."""
        self._problem.write_plan(lambda: self._instance(instance), self, path)

    def tables(self, *, instance: Any = None) -> dict[str, Any]:
        """Data frames, named as a run's CSV files are."""
        from pandas import DataFrame

        sheets = self._problem.all_tables(self._instance(instance), self)
        return {name: DataFrame(list(rows), columns=list(headings)) for name, (headings, rows) in sheets.items()}

    def report(self, path: PathLike, *, compare: "AnyPlan | PathLike | None" = None, instance: Any = None) -> None:
        """Writes the HTML page. With `compare`, it begins with the saving against that plan."""
        self._problem.write_page(self._instance(instance), self, path, compare)

    def plot(self, path: PathLike | None = None, *, ax: Any = None, instance: Any = None) -> Any:
        """Draws the map on `ax` or a new Matplotlib figure, saves it to `path` if given, and returns the figure."""
        return self._problem.plot(self._instance(instance), self, path, ax)

    def _instance(self, given: Any) -> Any:
        if (instance := given or self.__dict__.get("sites")) is None:
            raise InputError("a copy of a plan does not know where its sites are; pass instance=")
        return instance


def placed(plan: PlanT, instance: Any) -> PlanT:
    """Lets a plan report on itself. The instance is no field, so it stays out of files, comparisons and pickles."""
    plan = replace(plan, scenario=dict(instance.scenario), warnings=list(instance.warnings))
    plan.__dict__["sites"] = instance
    return plan


def with_sites(plan: PlanT, instance: Any) -> PlanT:
    """For a copy, which has lost its instance and keeps its own notes."""
    if "sites" not in plan.__dict__:
        plan = replace(plan)
        plan.__dict__["sites"] = instance
    return plan


def with_alternatives(plan: PlanT, priced: Iterable[PlanT]) -> PlanT:
    """They are taken from the iterable only when they are asked for, since large plans are slow to price."""
    plan.__dict__["priced_alternatives"] = cache(
        lambda: sorted((one for one in priced if one.feasible), key=lambda one: one.cost.total)
    )
    return plan


def measures_of(plan: object) -> dict[str, float]:
    """What a plan states beside its costs."""
    stated = {name: getattr(plan, name, None) for name in ("on_time", "emissions", "covered")}
    return {name: value for name, value in stated.items() if value is not None}


def is_better(plan: AnyPlan, other: AnyPlan) -> bool:
    return plan.feasible and not (other.feasible and other.cost.total <= plan.cost.total)

"""What the plans of both problems share."""

import os
from typing import Any, ClassVar, Protocol, TypeVar

from msgspec import Struct

from ..errors import InputError
from ..io.plan_files import write_plan

PlanT = TypeVar("PlanT", bound="AnyPlan")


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


class AnyCost(Struct, frozen=True):
    total: float


class Plotter(Protocol):
    def plot(self, instance: Any, plan: Any, path: str | os.PathLike[str] | None, axes: Any) -> Any: ...


class _FirstKeys(Struct, frozen=True, dict=True):
    instance: str
    feasible: bool
    cost: AnyCost


class AnyPlan(_FirstKeys, frozen=True, kw_only=True):
    """The fields are the keys of a plan's file. A subclass's own fields come before these two."""

    violations: list[str]
    run: Run | None = None

    format: ClassVar[str]
    _problem: ClassVar[Plotter]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the plan as JSON, whole or not at all."""
        write_plan(self.format, self, path)

    def plot(self, path: str | os.PathLike[str] | None = None, *, ax: Any = None, instance: Any = None) -> Any:
        """Draws the map on `ax` or a new Matplotlib figure, saves it to `path` if given, and returns the figure."""
        if (instance := instance or self.__dict__.get("sites")) is None:
            raise InputError("a copy of a plan does not know where its sites are; pass instance=")
        return self._problem.plot(instance, self, path, ax)


def placed(plan: PlanT, instance: object) -> PlanT:
    """Lets a plan draw itself. The instance is no field, so it stays out of files, comparisons and pickles."""
    plan.__dict__["sites"] = instance
    return plan


def is_better(plan: AnyPlan, other: AnyPlan) -> bool:
    return plan.feasible and not (other.feasible and other.cost.total <= plan.cost.total)

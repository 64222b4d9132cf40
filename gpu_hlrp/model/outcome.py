"""What the plans of both problems share."""

import os
from typing import Any, ClassVar, TypeVar

from msgspec import Struct

from ..errors import InputError

P = TypeVar("P", bound="AnyPlan")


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


class AnyPlan(Struct, frozen=True, dict=True):
    """A subclass's fields are the keys of its file."""

    format: ClassVar[str]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the plan as JSON, whole or not at all."""
        from ..formats.plan_json import write_plan

        write_plan(self, path)

    def plot(self, path: str | os.PathLike[str] | None = None, *, ax: Any = None, instance: Any = None) -> Any:
        """Draws the map on `ax` or a new Matplotlib figure, saves it to `path` if given, and returns the figure."""
        from ..problems import problem_of
        from ..report.figure import figure_of

        if (instance := instance or self.__dict__.get("sites")) is None:
            raise InputError("a copy of a plan does not know where its sites are; pass instance=")
        return figure_of(problem_of(instance).drawing(instance, self), self, path, ax)


def placed(plan: P, instance: Any) -> P:
    """Lets a plan draw itself. The instance is no field, so it stays out of files, comparisons and pickles."""
    plan.__dict__["sites"] = instance
    return plan


def is_better(plan: Any, other: Any) -> bool:
    return bool(plan.feasible and not (other.feasible and other.cost.total <= plan.cost.total))

"""What the run loop needs to know of a problem.

A design is a plan's decisions in index form. A stated plan is what a file says, by id.
"""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from ..geometry import Geometry
from ..io.readings import Reading
from ..questions import Question, still_open
from ..schema import Units
from .outcome import PlanT


class AnyInstance(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def customer_count(self) -> int: ...

    @property
    def geometry(self) -> Geometry: ...

    @property
    def units(self) -> Units: ...

    @property
    def labels(self) -> Units: ...

    @property
    def reading(self) -> Reading: ...

    @property
    def scenario(self) -> Mapping[str, Any]: ...

    @property
    def questions(self) -> tuple[Question, ...]: ...

    @property
    def confirmed(self) -> str: ...


InstanceT = TypeVar("InstanceT", bound=AnyInstance)
DesignT = TypeVar("DesignT")
StatedT = TypeVar("StatedT")


@dataclass(frozen=True)
class Start(Generic[DesignT, PlanT]):
    """An earlier plan, fitted to today's instance."""

    design: DesignT
    plan: PlanT
    repairs: list[str]


@dataclass(frozen=True)
class Problem(Generic[InstanceT, DesignT, PlanT, StatedT]):
    name: str
    plan_type: type[PlanT]
    solvers: Mapping[str, str]  # "module.Class" by name, so that only the chosen one is imported
    obstacles: Callable[[InstanceT], Iterable[str]]  # proofs that there is no feasible plan
    price: Callable[[InstanceT, DesignT], PlanT]
    read_plan: Callable[[str | os.PathLike[str]], StatedT]
    design_of: Callable[[PlanT | StatedT, InstanceT], DesignT]
    fitted: Callable[[InstanceT, PlanT | StatedT], Start[DesignT, PlanT]]
    questions: Callable[[InstanceT], Iterable[Question]]  # about what it states, under its scenario
    # Raises InputError if the solver of this name would have to ignore part of the instance.
    check_solver: Callable[[InstanceT, str], None] = field(default=lambda *_: None, kw_only=True)
    # The instance in a form that is simpler to search, where every design has the same total.
    for_search: Callable[[InstanceT], InstanceT] = field(default=lambda instance: instance, kw_only=True)

    def open_questions(self, instance: InstanceT) -> list[Question]:
        return still_open([*instance.questions, *self.questions(instance)], instance.confirmed)

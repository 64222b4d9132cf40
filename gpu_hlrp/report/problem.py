"""What the terminal, the page and the folder of results need to know of a problem."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..engine.outcome import PlanT
from ..engine.problem import DesignT, InstanceT, Problem, StatedT
from ..io.tables.sheets import Sheets
from .drawing import Drawing
from .page import Section


@dataclass(frozen=True)
class ReportedProblem(Problem[InstanceT, DesignT, PlanT, StatedT]):
    describe: Callable[[InstanceT], str]
    outline: Callable[[PlanT], dict[str, str]]
    table_names: tuple[str, ...]
    tables: Callable[[InstanceT, PlanT], Sheets]
    drawing: Callable[[InstanceT, PlanT, Sheets], Drawing]
    sections: Callable[[InstanceT, PlanT, Sheets], list[Section]]
    # For an instance whose format has a solution format of its own.
    solution_writer: Callable[[InstanceT], Callable[[PlanT], bytes] | None] = lambda _: None

    def __post_init__(self) -> None:
        self.plan_type._problem = self  # for `plan.plot`: the layer of the plans may not import the reports

    def plot(self, instance: InstanceT, plan: PlanT, path: str | os.PathLike[str] | None, axes: Any) -> Any:
        from .figure import figure_of

        return figure_of(self.drawing(instance, plan, self.tables(instance, plan)), plan, path, axes)

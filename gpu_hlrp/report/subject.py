"""What the terminal, the page and the folder of results need to know of a problem."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from ..engine.outcome import PlanT
from ..engine.problem import InstanceT
from ..io.tables.sheets import Sheets
from .comparison import Today, cost_changes, saving_steps
from .drawing import Drawing
from .page import Section
from .words import note_rows


@dataclass(frozen=True, kw_only=True)
class Subject(Generic[InstanceT, PlanT]):
    describe: Callable[[InstanceT], str]
    totals: Callable[[InstanceT], dict[str, str]] = lambda _: {}  # of an instance, by which a user can check it
    outline: Callable[[PlanT], dict[str, str]]
    table_names: tuple[str, ...]
    tables: Callable[[InstanceT, PlanT], Sheets]
    drawing: Callable[[InstanceT, PlanT, Sheets, PlanT | None], Drawing]  # the last is today's plan
    sections: Callable[[InstanceT, PlanT, Sheets], list[Section]]
    # For an instance whose format has a solution format of its own.
    solution_writer: Callable[[InstanceT], Callable[[PlanT], bytes] | None] = lambda _: None
    optional_names: tuple[str, ...] = ()  # of the tables that only some plans have
    # Tables that explain a plan, also against today's, which is the last argument.
    analyses: Callable[[InstanceT, PlanT, PlanT | None], Sheets] = lambda *_: {}
    changes: Callable[[PlanT, PlanT], dict[str, str]] = lambda *_: {}  # from today's plan to the other, in a few words
    certainty: Callable[[InstanceT, PlanT], dict[str, str]] = lambda *_: {}  # of its choice of hubs, likewise

    def all_tables(self, instance: InstanceT, plan: PlanT, today: Today[PlanT] | None = None) -> Sheets:
        tables = self.tables(instance, plan) | self.analyses(instance, plan, today.plan if today else None)
        if today:
            tables["comparison"] = cost_changes(today.plan, plan)
        if today and today.improved:
            tables["savings"] = saving_steps(today, plan)
        if rows := note_rows(plan):
            tables["notes"] = ("kind", "note"), rows
        return tables

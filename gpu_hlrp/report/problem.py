"""A problem with all that a user's own program may ask of its instances and plans."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ..engine.outcome import AnyPlan, PathLike, PlanT, placed
from ..engine.problem import DesignT, InstanceT, Problem, StatedT
from ..engine.run import Effort
from ..engine.study import Study
from ..errors import InputError
from ..io.csv_writing import csv_bytes
from ..io.files import blaming, kind_of, write_atomically
from ..io.instance_files import check_tables, without_gaps
from ..io.json_text import json_lines, top_level
from ..io.plan_files import plan_bytes
from ..io.tables.book import Book
from ..io.tables.csv_files import files_in
from ..io.tables.grid import key_of
from ..io.tables.sheets import Sheets
from ..io.workbook_writing import workbook_bytes
from .comparison import Today
from .folder import Folder, Kind
from .subject import Subject


def _without_roads(*_: object) -> Any:
    raise InputError("roads are fetched only for a hub network; give a cross-dock its distances and travel_times")


@dataclass(frozen=True, kw_only=True)
class ReportedProblem(Problem[InstanceT, DesignT, PlanT, StatedT], Subject[InstanceT, PlanT]):
    instance_type: type[Study]
    what_if: Callable[[InstanceT, dict[str, Any]], InstanceT]
    with_roads: Callable[[InstanceT, dict[str, Any]], InstanceT] = _without_roads
    instance_document: Callable[[InstanceT], dict[str, Any]]
    instance_table_names: tuple[str, ...]
    instance_tables: Callable[[InstanceT], Sheets]
    # Completes or mends what a file says of today. The flag asks for the steps from there to the proposal too.
    today_in: Callable[[Any, InstanceT, Path, Effort, bool], Today[PlanT]] | None = None

    def __post_init__(self) -> None:
        # For the methods that users call: the layer of plans and instances may not import files and reports.
        self.plan_type._problem = self
        self.instance_type._problem = self

    def checked(self, instance: InstanceT, plan: AnyPlan | PathLike) -> PlanT:
        if not isinstance(plan, AnyPlan):
            stated = self.read_plan(plan)
            with blaming(plan):
                return placed(self.price(instance, self.design_of(stated, instance)), instance)
        return placed(self.price(instance, self.design_of(self.own(plan, "plan"), instance)), instance)

    def own(self, plan: AnyPlan, name: str) -> PlanT:
        if not isinstance(plan, self.plan_type):
            raise InputError(f"{name}: this is not the plan of a {self.name}")
        return plan

    def today(self, instance: InstanceT, plan: AnyPlan | PathLike, effort: Effort, in_steps: bool) -> Today[PlanT]:
        """The plan to compare with."""
        if isinstance(plan, AnyPlan):
            return Today(self.own(plan, "compare"))
        if self.today_in is None:
            return Today(self.checked(instance, plan))
        today = self.today_in(self, instance, Path(plan), effort, in_steps)
        return replace(today, plan=placed(today.plan, instance))

    def plot(self, instance: InstanceT, plan: PlanT, path: PathLike | None, axes: Any) -> Any:
        from .figure import figure_of

        return figure_of(self.drawing(instance, plan, self.tables(instance, plan), None), plan, path, axes)

    def write_page(self, instance: InstanceT, plan: PlanT, path: PathLike, compare: AnyPlan | PathLike | None) -> None:
        from .plan_page import plan_page

        today = None if compare is None else self.today(instance, compare, Effort(), in_steps=False)
        tables = self.all_tables(instance, plan, today)
        drawing = self.drawing(instance, plan, tables, today.plan if today else None)
        write_atomically(path, plan_page(self, instance, plan, tables, drawing, today))

    def write_plan(self, instance: Callable[[], InstanceT], plan: PlanT, path: PathLike) -> None:
        from .results import Results

        if (kind := kind_of(path)) == "json":
            _write_over(Path(path), "a plan", "routes", plan_bytes(plan.format, plan))
        elif kind == "workbook":
            _write_over(Path(path), "a plan", "routes", workbook_bytes(self.all_tables(instance(), plan)))
        else:
            results = Results(self, instance(), Path(path), None)
            with results.folder.held():
                results.save(plan)
                results.complete(plan)

    def write_instance(self, instance: InstanceT, path: PathLike) -> None:
        if kind_of(path) == "folder":
            self.room_for_instance(path).write(self.instance_files(instance, path))
        else:
            _write_over(Path(path), "an instance", "customers", *self.instance_files(instance, path).values())

    def room_for_instance(self, path: PathLike, source: str | None = None) -> Folder:
        """The folder that will take `instance_files`."""
        place = Path(path)
        if kind_of(path) == "folder":
            folder, known = Folder(place, Kind.INSTANCE), self.instance_table_names
            # Any other table there would be read as part of the instance.
            others = files_in(place) if place.is_dir() else []
            names = [file.name for file in others if file.suffix.lower() != ".txt" or key_of(file.stem) in known]
            folder.make_room([*names, *(f"{name}.csv" for name in known)], source)
        else:
            (folder := Folder(place.parent, Kind.INSTANCE, only=place.name)).make_room([place.name], source)
        return folder

    def instance_files(self, instance: InstanceT, path: PathLike) -> dict[str, bytes]:
        if (kind := kind_of(path)) == "json":
            return {Path(path).name: json_lines(without_gaps(self.instance_document(instance)))}
        sheets = self.instance_tables(instance)
        with blaming(path):
            check_tables(sheets, kind == "workbook")
        if kind == "workbook":
            return {Path(path).name: workbook_bytes(sheets)}
        return {f"{name}.csv": csv_bytes(*sheet) for name, sheet in sheets.items()}


def _write_over(path: Path, kind: str, table: str, content: bytes) -> None:
    """A program's single files are in no folder's list, so a file's kind is known by a table that it has."""
    if os.path.isfile(path) and path.stat().st_size:
        has_table = False
        with blaming(path), suppress(InputError):
            has_table = table in (Book.at(path) or top_level(path.read_bytes()))
        if not has_table:
            raise InputError(f"{path} is in the way, and is not {kind}; choose another path")
    write_atomically(path, content)

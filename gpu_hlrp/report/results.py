"""The folder of a run's results."""

import contextlib
import itertools
import os
import shutil
from pathlib import Path
from typing import Any, Generic

from ..engine.outcome import PlanT
from ..engine.problem import InstanceT
from ..errors import InputError
from ..io.csv_writing import csv_bytes
from ..io.files import replacing, write_atomically
from ..io.plan_files import PLAN_FILE, plan_at
from ..io.tables.workbook import PLAN_WORKBOOK, is_workbook
from ..io.workbook_writing import workbook_bytes
from .folder import make_room, note, ours_in
from .geojson import geojson_bytes
from .plan_page import plan_page
from .problem import ReportedProblem

_GEOJSON, _PAGE = "plan.geojson", "report.html"
_SOLUTION = "plan.sol"


class Results(Generic[InstanceT, PlanT]):
    def __init__(
        self,
        problem: ReportedProblem[InstanceT, Any, PlanT, Any],
        instance: InstanceT,
        folder: Path,
        source: str | None,
        start: str | None,
        report: bool = True,
    ) -> None:
        """Makes sure that the folder can be written, and that nothing of the user's will be lost in it."""
        self._instance = instance
        self._folder = folder
        self._report = report
        self._remark = ""
        self._problem = problem
        self._is_workbook = bool(source and is_workbook(Path(source)))
        tables = [f"{name}.csv" for name in problem.table_names]
        reports = [*([PLAN_WORKBOOK] if self._is_workbook else tables), _GEOJSON, _PAGE] if report else []
        self._solution_bytes = problem.solution_writer(instance)
        solution = [_SOLUTION] if self._solution_bytes else []
        self._outdated = ours_in(folder) & {*tables, PLAN_WORKBOOK, _GEOJSON, _PAGE, _SOLUTION} - {*solution}
        names = {PLAN_FILE, *solution, *reports, *self._outdated}
        taken = list(filter(os.path.exists, (folder / name for name in names)))
        spoilt = [*taken, folder] if (reports or self._outdated) and os.path.exists(folder) else taken
        if source and any(map(Path(source).samefile, spoilt)):
            raise InputError(f"the results would be written over the input {source}; choose another output folder")
        self._to_keep = [path for path in taken if start and _holds(plan_at(Path(start)), path)]
        make_room(folder, (name for name in (*solution, *reports) if folder / name not in self._to_keep))
        if (folder / PLAN_FILE).is_dir():
            make_room(folder, [PLAN_FILE])

    def save(self, plan: PlanT) -> None:
        """A plan that the run began from is first copied aside. An earlier run's reports are removed as stale."""
        if self._to_keep:
            backup = next(itertools.filterfalse(Path.exists, (self._folder / f"start-{n}" for n in itertools.count(1))))
            for path in self._to_keep:
                with replacing(backup / path.name) as draft:
                    shutil.copyfile(path, draft)
            self._to_keep = []
            self._remark = f"\nThe plan that was there before is kept in {backup}"
        plan.write(self._folder / PLAN_FILE)
        while self._outdated:
            with contextlib.suppress(OSError):  # such as a workbook that is open in Excel
                (path := self._folder / self._outdated.pop()).unlink(missing_ok=True)
                note(self._folder, removed=[path.name])
        if self._solution_bytes:
            note(self._folder, [_SOLUTION])
            write_atomically(self._folder / _SOLUTION, self._solution_bytes(plan))

    def complete(self, plan: PlanT) -> str:
        """Writes what `save` does not, and says where things are."""
        also = f" and {_SOLUTION}" if self._solution_bytes else ""
        message = f"Plan written to {self._folder / PLAN_FILE}{also}{self._remark}"
        if not self._report:
            return message
        instance, problem = self._instance, self._problem
        tables = problem.tables(instance, plan)
        drawing = problem.drawing(instance, plan, tables)
        if self._is_workbook:
            files = {PLAN_WORKBOOK: workbook_bytes(tables)}
        else:
            files = {f"{name}.csv": csv_bytes(*table) for name, table in tables.items()}
        if drawing.is_on_globe:
            files[_GEOJSON] = geojson_bytes(drawing)
        note(self._folder, [_PAGE, *files])
        failures = []
        for name, content in {_PAGE: plan_page(problem, instance, plan, tables, drawing), **files}.items():
            try:
                write_atomically(self._folder / name, content)
            except InputError as error:  # such as a workbook that is open in Excel, which must not cost the others
                failures.append(str(error))
        if failures:
            raise InputError(f"the plan is in {self._folder / PLAN_FILE}, but not all was written: {failures[0]}")
        return f"{message}\nOpen {self._folder / _PAGE} in a browser. Beside it: {', '.join(files)}"


def _holds(start: Path, path: Path) -> bool:
    return start.samefile(path) or (path.suffix == ".csv" and start.samefile(path.parent))

"""The folder of a run's results."""

import itertools
import shutil
import tempfile
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..formats.csv_writing import csv_bytes
from ..formats.files import blaming, replacing, write_atomically
from ..formats.tables.workbook import is_workbook, workbook_bytes
from ..problems import problem_of
from .geojson import geojson_bytes
from .plan_page import plan_page

_PLAN, _WORKBOOK, _GEOJSON, _PAGE = "plan.json", "plan.xlsx", "plan.geojson", "report.html"
_TABLES = "routes", "hubs", "assignments", "hub_flows", "costs", "trucks", "transfers"  # of either problem


class Results:
    def __init__(self, instance: Any, folder: Path, source: str | None, start: str | None, report: bool = True) -> None:
        """Makes sure that the folder can be written, and that nothing of the user's will be lost in it."""
        self._instance, self._folder, self._report, self._remark = instance, folder, report, ""
        self._is_workbook = bool(source and is_workbook(Path(source)))
        with blaming(folder):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        tables = [_WORKBOOK] if self._is_workbook else [f"{name}.csv" for name in _TABLES]
        names = [_PLAN, *tables, _GEOJSON, _PAGE] if report else [_PLAN]
        taken = [folder / name for name in names if (folder / name).exists()]
        if source and any(Path(source).samefile(path) for path in [*taken, *[folder] * report]):
            raise InputError(f"the results would be written over the input {source}; choose another output folder")
        self._to_keep = [path for path in taken if start and _holds(Path(start), path)]
        for path in taken:
            if path.is_dir() or (path.name in tables and path not in self._to_keep and folder / _PLAN not in taken):
                raise InputError(f"{path} is in the way, and is not from an earlier run; choose another output folder")

    def save(self, plan: Any) -> None:
        """A plan that the run began from is first copied aside."""
        if self._to_keep:
            shelf = next(itertools.filterfalse(Path.exists, (self._folder / f"start-{n}" for n in itertools.count(1))))
            for path in self._to_keep:
                with replacing(shelf / path.name) as draft:
                    shutil.copyfile(path, draft)
            self._to_keep, self._remark = [], f"\nThe plan that was there before is kept in {shelf}"
        plan.write(self._folder / _PLAN)

    def complete(self, plan: Any) -> str:
        """Writes all but plan.json, and says where things are."""
        message = f"Plan written to {self._folder / _PLAN}{self._remark}"
        if not self._report:
            return message
        instance, problem = self._instance, problem_of(self._instance)
        tables, drawing = problem.tables(instance, plan), problem.drawing(instance, plan)
        if self._is_workbook:
            files = {_WORKBOOK: workbook_bytes(tables)}
        else:
            files = {f"{name}.csv": csv_bytes(*table) for name, table in tables.items()}
        if drawing.is_on_globe:
            files[_GEOJSON] = geojson_bytes(drawing)
        failures = []
        for name, content in {_PAGE: plan_page(instance, plan, drawing), **files}.items():
            try:
                write_atomically(self._folder / name, content)
            except InputError as error:  # such as a workbook that is open in Excel, which must not cost the others
                failures.append(str(error))
        if failures:
            raise InputError(f"the plan is in {self._folder / _PLAN}, but not all was written: {failures[0]}")
        return f"{message}\nOpen {self._folder / _PAGE} in a browser. Beside it: {', '.join(files)}"


def _holds(start: Path, path: Path) -> bool:
    return start.samefile(path) or (path.suffix == ".csv" and start.samefile(path.parent))

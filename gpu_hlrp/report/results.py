"""The folder of a run's results."""

import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Generic

from ..engine.outcome import MOST_ALTERNATIVES, PlanT
from ..engine.problem import InstanceT
from ..errors import HardwareError, InputError, InputWarning
from ..geometry import Geometry
from ..interrupts import terminating
from ..io.csv_writing import csv_bytes
from ..io.osrm.server import Server, points_of
from ..io.plan_files import PLAN_FILE, plan_bytes
from ..io.tables.workbook import PLAN_WORKBOOK, is_workbook
from ..io.workbook_writing import workbook_bytes
from .comparison import Today
from .folder import ALTERNATIVES, Folder, Kind
from .geojson import geojson_bytes
from .plan_page import plan_page
from .road_courses import on_roads
from .subject import Subject
from .words import money

_GEOJSON, _PAGE = "plan.geojson", "report.html"
_SOLUTION = "plan.sol"
_ALTERNATIVES = [f"{ALTERNATIVES}{number + 1}.json" for number in range(MOST_ALTERNATIVES)]
_MOST_AFTER_SIGTERM = 10_000  # stops of all periods, whose reports take about a second
_SHARED_TABLES = "notes", "comparison", "savings"


class Results(Generic[InstanceT, PlanT]):
    def __init__(
        self,
        problem: Subject[InstanceT, PlanT],
        instance: InstanceT,
        folder: Path,
        source: str | None,
        *starts: str | None,
        report: bool = True,
        server: str | None = None,
        kind: Kind = Kind.PLAN,
        records: Mapping[str, bytes] | None = None,
    ) -> None:
        """Makes sure that the folder can be written, and that nothing of the user's will be lost in it.

        `starts` are the plans that the run reads. With a `server`, the maps follow its roads.
        `records` are further files, which go with the first plan that is saved.
        """
        self._server = _tried(server, instance.geometry) if server and report else None
        self.folder = Folder(folder, kind)
        self._records = records or {}
        self._instance = instance
        self._report = report
        self._problem = problem
        self._is_workbook = bool(source and is_workbook(Path(source)))
        self._solution_bytes = problem.solution_writer(instance)
        tables = [f"{name}.csv" for name in (*problem.table_names, *problem.optional_names, *_SHARED_TABLES)]
        reports = [*([PLAN_WORKBOOK] if self._is_workbook else tables), _GEOJSON, _PAGE] if report else []
        solution = [_SOLUTION] if self._solution_bytes else []
        self.folder.make_room([PLAN_FILE, *solution, *_ALTERNATIVES, *reports], source, filter(None, starts))

    def save(self, plan: PlanT) -> None:
        solution = {_SOLUTION: self._solution_bytes(plan)} if self._solution_bytes else {}
        self.folder.write({PLAN_FILE: plan_bytes(plan.format, plan), **solution, **self._records})
        self._records = {}

    def save_or_rescue(self, plan: PlanT) -> None:
        """If the folder's disk is full, another may have room."""
        try:
            self.save(plan)
        except InputError as error:
            for place in (None, ".", os.path.expanduser("~")):
                with suppress(OSError, InputError):
                    plan.write(path := Path(tempfile.mkdtemp(prefix="gpu-hlrp-rescued-", dir=place), PLAN_FILE))
                    break
            else:
                raise
            raise InputError(f"{error}; the plan is saved as {path} instead") from None

    def complete(self, plan: PlanT, today: Today[PlanT] | None = None) -> str:
        """Writes what `save` does not, and says where things are."""
        folder = self.folder.path
        lines = [f"Plan written to {folder / PLAN_FILE}{f' and {_SOLUTION}' * bool(self._solution_bytes)}"]
        is_large = sum(len(route.stops) for route in plan.routes) > _MOST_AFTER_SIGTERM

        def is_cut_short() -> bool:
            return is_large and terminating.is_set()

        written = []
        failures = []
        try:
            reports = chain(self._reports(plan, today) if self._report else (), _alternatives(plan))
            while not is_cut_short() and (report := next(reports, None)):
                name, content = report
                try:
                    self.folder.write({name: content})
                    written.append(name)
                except InputError as error:  # such as a workbook that is open in Excel, which must not cost the others
                    failures.append(str(error))
        except MemoryError:
            raise HardwareError(f"the plan is in {folder / PLAN_FILE}, but memory ran out over its reports") from None
        if failures:
            raise InputError(f"the plan is in {folder / PLAN_FILE}, but not all was written: {failures[0]}")
        lines += self.folder.backups()
        if _ALTERNATIVES[0] in written:
            dearer = money(plan.alternatives[0].cost.total - plan.cost.total, self._instance.units.currency)
            lines.append(f"Plans with other hubs are in {folder / ALTERNATIVES}. The first costs {dearer} more.")
        if not is_cut_short():
            lines += (f"{label}: {text}." for label, text in self._problem.certainty(self._instance, plan).items())
        if _PAGE in written:
            lines.append(f"Open {folder / _PAGE} in a browser. Beside it: {', '.join(written[: written.index(_PAGE)])}")
        elif self._report:
            lines.append("The reports would take too long after SIGTERM. To get them, run again with start= that plan.")
        return "\n".join(lines)

    def _reports(self, plan: PlanT, today: Today[PlanT] | None) -> Iterator[tuple[str, bytes]]:
        instance, problem = self._instance, self._problem
        tables = problem.all_tables(instance, plan, today)
        if self._is_workbook:
            yield PLAN_WORKBOOK, workbook_bytes(tables)
        else:
            yield from ((f"{name}.csv", csv_bytes(*table)) for name, table in tables.items())
        drawing = problem.drawing(instance, plan, tables, today.plan if today else None)
        try:
            drawing = on_roads(drawing, self._server) if self._server else drawing
        except InputError as error:
            warnings.warn(f"the routes are drawn straight, since {error}", InputWarning, stacklevel=1)
        if drawing.is_on_globe:
            yield _GEOJSON, geojson_bytes(drawing, plan)
        yield _PAGE, plan_page(problem, instance, plan, tables, drawing, today)


def _alternatives(plan: PlanT) -> Iterator[tuple[str, bytes]]:
    for name, one in zip(_ALTERNATIVES, plan.alternatives, strict=False):
        yield name, plan_bytes(one.format, one)


def _tried(url: str, geometry: Geometry) -> Server:
    """Before the search, and not after it."""
    if geometry.metric != "sphere" or geometry.points is None:
        raise InputError("server: routes can follow roads only if every site has lat and lon")
    (server := Server(url)).nearest(points_of(geometry.points[:1])[0])
    return server

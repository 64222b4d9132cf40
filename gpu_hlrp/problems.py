"""The entry points for both problems: each finds out which one it was given, and calls that."""

import json
import math
import os
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, cast, overload

from . import crossdock, network
from .backends import Hardware
from .backends.threads import limited_to
from .crossdock.formats.instance_json import read_dock_json
from .crossdock.formats.instance_tables import read_dock_tables
from .crossdock.model.instance import CrossDock
from .crossdock.model.plan import Plan as DockPlan
from .engine.outcome import AnyPlan
from .engine.registry import DEFAULT_SOLVER, solver_named
from .engine.run import Job, Observer, run
from .engine.stopping import Progress, Stop
from .engine.study import keeping_warnings
from .errors import InfeasibleError, InputError
from .geometry import Rounding
from .io.answers import Choices, file_beside, ignores_unread, read_answers, with_prefix
from .io.files import blaming, read_utf8
from .io.foreign import refuse_foreign, refuse_foreign_json
from .io.json_text import top_level, with_stand_ins
from .io.tables import geojson_points
from .io.tables.book import Book
from .io.tables.trials import read_asking
from .network.formats.reading import checked, parse
from .network.formats.tables.instance_tables import customers_alone, read_network
from .network.model.instance import Instance
from .network.model.plan import Plan
from .questions import OpenQuestions, merged
from .report.problem import ReportedProblem
from .schema import Whole, validated


def problem_of(instance: object) -> ReportedProblem[Any, Any, Any, Any]:
    if not isinstance(instance, Instance | CrossDock):
        raise InputError(f"instance: expected what gpu_hlrp.read returns, got {type(instance).__name__}")
    return network.PROBLEM if isinstance(instance, Instance) else crossdock.PROBLEM


def read(
    path: str | os.PathLike[str],
    columns: Mapping[str, str] | None = None,
    *,
    rounding: Rounding | None = None,
    tables: Mapping[str, str] | None = None,
    settings: Mapping[str, str | float | bool] | None = None,
) -> Instance | CrossDock:
    """Reads an instance in any known format, or raises InputError with the file, the place and the cause.

    `columns` names the headings of tables that are not understood as they are: `{"hubs.fixed_cost": "Rent"}`.
    `tables` does the same for tables, and `settings` are further rows for the table of settings.
    `rounding` replaces the format's own for distances from coordinates. What these leave open may be settled in a file
    `NAME.answers.yaml` beside the instance.
    """

    def mapping(name: str, given: Any, kind: Any) -> Any:
        return validated(dict(given) if isinstance(given, Mapping) else given or {}, dict[str, kind], name)

    rows = mapping("settings", settings, str | int | float | bool)
    choices = Choices(mapping("columns", columns, str), mapping("tables", tables, str), rows, rounding=rounding)
    return read_as(Path(path), choices)


@keeping_warnings
def read_as(
    path: Path, choices: Choices, answers: Mapping[str, str] = {}, is_patient: bool = False
) -> Instance | CrossDock:
    """These `answers` come before the choices, and those in the input's file of answers after them.

    If it `is_patient`, the instance keeps all questions, and none is raised.
    """
    kept = read_answers(file_beside(path))
    changes = {key: _typed(own) for key, own in with_prefix("scenario.", merged(answers, kept)).items()}
    changes = {key: own for key, own in changes.items() if key not in choices.scenario}
    choices = choices.with_answers(answers, are_first=True).with_answers(kept, are_first=False)
    choices = choices._replace(scenario={**choices.scenario, **changes})
    with asking_about(path), blaming(path):
        instance = _read(path, choices).what_if(**changes)
        if not is_patient and not all(question.may_wait for question in instance.questions):
            with suppress(InputError, InfeasibleError):  # one message is to hold the questions of a search too
                instance = instance.what_if(**choices.scenario)
            raise OpenQuestions(problem_of(instance).open_questions(instance))
        return checked(instance, f"{path}: ") if isinstance(instance, Instance) else instance


@contextmanager
def asking_about(path: Path) -> Iterator[None]:
    try:
        yield
    except OpenQuestions as error:
        raise OpenQuestions(error.questions, error.faults, f"{path}: ", file_beside(path)) from None


def _typed(text: str) -> Any:
    with suppress(ValueError):
        return json.loads(text)
    return text


def _read(path: Path, choices: Choices) -> Instance | CrossDock:
    rounding = validated(choices.rounding, cast(Any, Rounding | None), "rounding")
    if isinstance(book := _open(path, choices), Book):
        book.begin(choices)
        reader = read_network if "hubs" in book or "suppliers" not in book else read_dock_tables
        instance: Any = read_asking(
            book, choices, partial(reader, name=path.resolve().name if path.is_dir() else path.stem)
        )
        return with_rounding(instance.from_tables(book, f"{path}: "), rounding)
    instance = _parse(*book, path.stem, rounding)
    ignores_unread(choices.columns)
    for name, given in zip(Choices._fields[:3], choices, strict=False):
        if {*given} - {"unread", "confirm"}:
            raise InputError(f"the setting {name} is for tables, and this file has none")
    confirmed = f"{instance.confirmed},{choices.settings.get('confirm', '')}"
    return with_rounding(replace(instance, confirmed=confirmed), rounding)


def _open(path: Path, choices: Choices) -> Book | tuple[bytes, dict[str, Any] | None]:
    """Tables, or else the content with its keys if it is JSON."""
    if book := Book.at(path):
        return book
    refuse_foreign(path)
    if not _is_json(content := read_utf8(path)):
        return customers_alone(path, content, choices.columns) or (content, None)
    keys = top_level(content := with_stand_ins(content))
    refuse_foreign_json(keys)
    return (
        Book([("customers", geojson_points.loader_for(path))]) if geojson_points.is_geojson(keys) else (content, keys)
    )


def with_rounding(instance: Instance | CrossDock, rounding: Rounding | None) -> Instance | CrossDock:
    if rounding is None or rounding == instance.geometry.rounding:
        return instance
    if instance.geometry.matrix is not None:
        raise InputError("rounding: it would change nothing, since the instance has distances")
    return replace(instance, geometry=instance.geometry._replace(rounding=rounding))


def _is_json(content: bytes) -> bool:
    return (content[:4096].lstrip()[:1] or content.lstrip()[:1]) == b"{"


def _parse(content: bytes, keys: dict[str, Any] | None, name: str, rounding: Rounding | None) -> Instance | CrossDock:
    if keys and ("dock" in keys or b"crossdock" in bytes(keys.get("format", b""))):
        return read_dock_json(content, name)
    return parse(content, keys, name, rounding)


@overload
def check(instance: Instance, plan: AnyPlan | str | os.PathLike[str]) -> Plan: ...
@overload
def check(instance: CrossDock, plan: AnyPlan | str | os.PathLike[str]) -> DockPlan: ...
def check(instance: Instance | CrossDock, plan: AnyPlan | str | os.PathLike[str]) -> AnyPlan:
    """Prices a plan, or the one in a file, on this instance. See the result's `feasible` and `violations`."""
    if not isinstance(plan, AnyPlan | str | os.PathLike):
        raise InputError(f"plan: expected a plan or a path, got {type(plan).__name__}")
    priced: AnyPlan = problem_of(instance).checked(instance, plan)
    return priced


class Status(NamedTuple):
    seconds: float
    iterations: int
    best: float  # infinite until a plan is feasible


class _Reporter(Observer):
    """A library says nothing, but for a wait that someone is watching."""

    def __init__(self, report: Callable[[Status], object] | None) -> None:
        self._report = report
        self._bar: Any = None

    def compiling(self, share_done: float | None) -> None:
        if self._bar is None and (getattr(sys.stderr, "isatty", bool)() or "ipykernel" in sys.modules):
            from .report.compiling import CompilingBar

            self._bar = CompilingBar.on_stderr()
        if self._bar:
            self._bar.show(share_done)

    def progress(self, progress: Progress, share_used: float) -> None:
        if self._report:
            self._report(
                Status(progress.seconds, progress.iterations, progress.cost if progress.feasible else math.inf)
            )


@overload
def solve(
    instance: Instance, solver: str = ..., hardware: str = ..., seconds: float | None = ..., seed: int = ..., *,
    iterations: int | None = ..., stall: int | None = ..., start: AnyPlan | str | os.PathLike[str] | None = ...,
    threads: int | None = ..., device: int | None = ..., progress: Callable[[Status], object] | None = ...,
    **settings: Any,
) -> Plan: ...  # fmt: skip
@overload
def solve(
    instance: CrossDock, solver: str = ..., hardware: str = ..., seconds: float | None = ..., seed: int = ..., *,
    iterations: int | None = ..., stall: int | None = ..., start: AnyPlan | str | os.PathLike[str] | None = ...,
    threads: int | None = ..., device: int | None = ..., progress: Callable[[Status], object] | None = ...,
    **settings: Any,
) -> DockPlan: ...  # fmt: skip
def solve(
    instance: Instance | CrossDock,
    solver: str = DEFAULT_SOLVER,
    hardware: str = "auto",
    seconds: float | None = None,
    seed: int = 1,
    *,
    iterations: int | None = None,
    stall: int | None = None,
    start: AnyPlan | str | os.PathLike[str] | None = None,
    threads: int | None = None,
    device: int | None = None,
    progress: Callable[[Status], object] | None = None,
    **settings: Any,
) -> AnyPlan:
    """Searches until the first limit is reached, or until Ctrl-C, and returns the best plan found.

    With no limit given, the time follows from the instance's size. Further keywords, such as `islands`, are the
    solver's settings. Raises InfeasibleError where no plan can exist; otherwise, see `plan.feasible`.
    """
    began = time.perf_counter()
    problem = problem_of(instance)
    if isinstance(start, AnyPlan):
        problem.own(start, "start")
    if progress is not None and not callable(progress):
        raise InputError(f"progress: expected a function, such as print, got {type(progress).__name__}")
    if questions := problem.open_questions(instance):
        raise OpenQuestions(questions)
    job = Job(
        problem,
        instance,
        solver_named(problem, solver, settings),
        validated({"name": hardware, "threads": threads, "device": device}, Hardware, "hardware"),
        validated({"seconds": seconds, "iterations": iterations, "stall": stall}, Stop),
        validated(seed, Whole, "seed"),
        start if start is None or isinstance(start, AnyPlan) else problem.read_plan(start),
    )
    with limited_to(job.hardware.threads):
        plan: AnyPlan = run(job, _Reporter(progress), began)
    if progress is not None and plan.run:  # the search knows a cost only roughly
        progress(Status(plan.run.seconds, plan.run.iterations, plan.cost.total if plan.feasible else math.inf))
    return plan

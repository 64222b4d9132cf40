"""`gpu-hlrp inspect FILE`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..io import readings
from ..problems import problem_of
from ..questions import OpenQuestions
from ..report.terminal import Terminal
from .asking import asking
from .inputs import Inputs, parsed, refuse_open_questions

_USAGE = "usage: gpu-hlrp inspect FILE [columns.TABLE.KEY=NAME ...] [tables.NAME=NAME ...] [settings.KEY=VALUE ...]"


def inspect(arguments: list[str]) -> int:
    """It makes no plan, so open questions fail it only if they keep the file from being read."""
    (file,), settings = parsed(arguments, Inputs, 1, _USAGE)
    shown = []

    def attempt(answers: Mapping[str, str]) -> None:
        instance = settings.read_with(file, answers, is_patient=True).what_if(**settings.scenario.changes())
        _show(instance)
        shown.append(instance)
        refuse_open_questions(instance, file)

    try:
        asking(attempt, Path(file))
    except OpenQuestions as error:
        if not shown:
            raise
        Terminal().warn(str(error))
    return 0


def _show(instance: Any) -> None:
    problem, terminal = problem_of(instance), Terminal()
    if rows := [column.cells() for column in instance.reading.columns]:
        terminal.tabulate(readings.HEADINGS, [[*row[:4], *map(_figure, row[4:])] for row in rows])
    terminal.describe(problem, instance)
    terminal.notice("\n".join(f"{label}: {text}" for label, text in problem.totals(instance).items()))
    obstacles = [f"there is no feasible plan: {obstacle}" for obstacle in problem.obstacles(instance)][:1]
    terminal.remind([*obstacles, *instance.reading.without_summary(instance.warnings)])


def _figure(value: Any) -> str:
    return "" if value is None else f"{value:,.7g}" if abs(value) < 1e7 else f"{value:,.0f}"

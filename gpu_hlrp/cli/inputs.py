"""The settings that say how to read an instance, which all commands share."""

import contextlib
import os
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from ..crossdock.model.instance import CrossDock
from ..errors import InputError, RoutineWarning
from ..geometry import Rounding
from ..io.answers import Choices
from ..network.model.instance import Instance
from ..network.model.instance.scenario import Scenario
from ..problems import asking_about, problem_of, read_as
from ..questions import OpenQuestions
from ..schema import UNIT_KEYS, Units, validated
from .arguments import ID_KEYS, LITERAL_GROUPS, OVERRIDE, joined_lists, path_in, unquoted
from .asking import asking

T = TypeVar("T", bound="Inputs")


class Inputs(Units, frozen=True, kw_only=True):
    scenario: Scenario = Scenario()
    rounding: Rounding | None = None
    columns: dict[str, dict[str, str] | str | None] = {}  # noqa: RUF012
    tables: dict[str, str] = {}  # noqa: RUF012
    settings: dict[str, str | int | float | bool] = {}  # noqa: RUF012

    def read(self, path: str) -> Instance | CrossDock:
        """With its labels, but not yet under the scenario."""
        return asking(partial(self.read_with, path), Path(path))

    def read_to_plan(self, path: str, may_ask: bool = True) -> tuple[Instance | CrossDock, Instance | CrossDock]:
        """As it is given, and under the scenario. No question is left open."""

        def attempt(answers: Mapping[str, str]) -> tuple[Instance | CrossDock, Instance | CrossDock]:
            given = self.read_with(path, answers)
            refuse_open_questions(instance := given.what_if(**self.scenario.changes()), path)
            return given, instance

        return asking(attempt, Path(path)) if may_ask else attempt({})

    def read_with(self, path: str, answers: Mapping[str, str], is_patient: bool = False) -> Instance | CrossDock:
        columns = {name: own for name, own in self.columns.items() if isinstance(own, str)}
        for table, keys in self.columns.items():
            columns |= {f"{table}.{key}": own for key, own in keys.items()} if isinstance(keys, dict) else {}
        warnings.filterwarnings("ignore", category=RoutineWarning)
        choices = Choices(columns, self.tables, self.settings, self.scenario.changes(), self.rounding)
        return read_as(Path(path), choices, answers, is_patient).labelled(self)


def refuse_open_questions(instance: Instance | CrossDock, path: str) -> None:
    if questions := problem_of(instance).open_questions(instance):
        with asking_about(Path(path)):
            raise OpenQuestions(questions)


def parsed(arguments: list[str], kind: type[T], files: int, usage: str) -> tuple[list[str], T]:
    """The files and the settings of a command that does without Hydra."""
    paths = [word for word in arguments if os.path.exists(word) or not OVERRIDE.match(word)]
    values: dict[str, Any] = {}
    for key, _, text in (word.partition("=") for word in joined_lists([one for one in arguments if one not in paths])):
        *groups, name = parts = ("hardware.name" if key == "hardware" else key).split(".")
        place = values
        for group in groups:
            place = place.setdefault(group, {}) if isinstance(place, dict) else place
        if parts[0] not in kind.__struct_fields__ or not isinstance(place, dict):
            raise InputError(usage)
        place[name] = _value(key, text)
    if len(paths) != files:
        raise InputError(usage)
    return paths, validated(values, kind)


def _value(key: str, text: str) -> Any:
    if key in ("output", "cache"):
        return path_in(key, text)
    is_text = key in (*ID_KEYS, *UNIT_KEYS) or key.startswith(LITERAL_GROUPS)
    for kind in () if is_text else (int, float):
        with contextlib.suppress(ValueError):
            return kind(text)
    if not is_text and text.lower() in ("true", "false"):
        return text.lower() == "true"
    return None if text == "null" else unquoted(text)

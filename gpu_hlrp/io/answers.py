"""What a user says beside an input: in a command, in a call, or in the file that keeps their answers."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from ..errors import InputError
from ..questions import Answer, as_yaml, merged
from .files import blaming, read_utf8, write_atomically

_GROUPS = "columns.", "tables.", "settings.", "scenario."


class Choices(NamedTuple):
    """They come before what the files say."""

    columns: Mapping[str, str] = {}  # the user's heading for each `table.column`
    tables: Mapping[str, str] = {}  # the user's name for each table
    settings: Mapping[str, Any] = {}
    scenario: Mapping[str, Any] = {}  # which will be applied later, but tells what a column can mean
    rounding: Any = None

    def with_answers(self, answers: Mapping[str, str], *, are_first: bool) -> "Choices":
        def joined(own: Mapping[str, Any], group: str) -> dict[str, Any]:
            return merged(*(own, with_prefix(group, answers))[:: -1 if are_first else 1])

        columns, tables, settings, scenario = map(joined, self, _GROUPS)
        rounding = joined({"rounding": self.rounding} if self.rounding else {}, "").get("rounding")
        return Choices(columns, tables, settings, scenario, rounding)


def ignores_unread(columns: Mapping[str, str]) -> bool:
    if (word := columns.get("unread", "stop").casefold()) not in ("stop", "ignore"):
        raise InputError(f"columns.unread must be stop or ignore, found {word!r}")
    return word == "ignore"


def with_prefix(prefix: str, values: Mapping[str, str]) -> dict[str, str]:
    """Those whose keys have it, without it."""
    return {key.removeprefix(prefix): own for key, own in values.items() if key.startswith(prefix)}


def file_beside(path: Path) -> Path:
    named = Path(os.path.abspath(path)) if path.name in ("", "..") else path
    return named.parent / f"{named.name}.answers.yaml"


def read_answers(file: Path) -> dict[str, str]:
    """Settings as in a command, as one mapping or a list of them. Of two for one key, the later holds."""
    if not os.path.isfile(file) or not file.stat().st_size:
        return {}
    with blaming(file):
        try:
            content = yaml.load(read_utf8(file), yaml.BaseLoader) or []  # which leaves a heading such as No as text
        except yaml.YAMLError as error:
            raise InputError(" ".join(str(error).split())) from None
        items = content if isinstance(content, list) else [content]
        if not all(isinstance(item, dict) and all(isinstance(own, str) for own in item.values()) for item in items):
            raise InputError("expected lines such as '- columns.hubs.fixed_cost: Rent'")
        for key in (key for item in items for key in item if not key.startswith(_GROUPS) and key != "rounding"):
            raise InputError(f"unknown setting {key!r}; one is rounding, or begins with {', '.join(_GROUPS)}")
    return merged(*reversed(items))


def keep_answers(file: Path, answers: Iterable[Answer]) -> None:
    earlier = [Answer("from before", settings) for settings in [read_answers(file)] if settings]
    write_atomically(file, as_yaml([*earlier, *answers]).encode())

"""Finds, reads and writes the plan of either problem."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import msgspec

from .files import blaming, read_utf8, write_atomically
from .json_parts import check_format
from .json_text import decode
from .tables.book import Book
from .tables.workbook import PLAN_WORKBOOK

T = TypeVar("T")

PLAN_FILE = "plan.json"


def write_plan(format_: str, plan: msgspec.Struct, path: str | os.PathLike[str]) -> None:
    """One key a line and one route a line, so that a plan is easy to edit and to compare."""

    def line(value: object) -> bytes:
        return msgspec.json.format(msgspec.json.encode(value), indent=0)

    entries = []
    for key, value in {"format": format_, **msgspec.structs.asdict(plan)}.items():
        text = b"[\n  %b\n ]" % b",\n  ".join(map(line, value)) if key in ("routes", "transfers") else line(value)
        entries.append(b" %b: %b" % (line(key), text))
    write_atomically(path, b"{\n%b\n}\n" % b",\n".join(entries))


def plan_at(path: Path) -> Path:
    """A folder of results stands for its tables, which a planner may have edited, or else for its plan."""
    if not os.path.isdir(path) or (path / "routes.csv").exists():
        return path
    return next(filter(Path.exists, (path / PLAN_WORKBOOK, path / PLAN_FILE)), path)


def read_plan(path: str | os.PathLike[str], format_: str, kind: type[T], from_tables: Callable[[Book], T]) -> T:
    path = plan_at(Path(path))
    with blaming(path):
        if not (book := Book.of_plan(path)):
            check_format(content := read_utf8(path), format_)
            return decode(content, kind)
        plan = from_tables(book)
    book.warn(f"{path}: ")
    return plan

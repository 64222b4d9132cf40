"""Writes the plan of either problem."""

import os

import msgspec

from ..model.outcome import AnyPlan
from .files import write_atomically

PLAN_FILE = "plan.json"


def write_plan(plan: AnyPlan, path: str | os.PathLike[str]) -> None:
    """One key a line and one route a line, so that a plan is easy to edit and to compare."""

    def line(value: object) -> bytes:
        return msgspec.json.format(msgspec.json.encode(value), indent=0)

    entries = []
    for key, value in {"format": plan.format, **msgspec.structs.asdict(plan)}.items():
        text = b"[\n  %b\n ]" % b",\n  ".join(map(line, value)) if key in ("routes", "transfers") else line(value)
        entries.append(b" %b: %b" % (line(key), text))
    write_atomically(path, b"{\n%b\n}\n" % b",\n".join(entries))

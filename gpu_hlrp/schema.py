"""Typed records for files and settings, with errors in the user's words."""

import re
from typing import Annotated, Any, TypeVar

import msgspec
from msgspec import Meta

from .errors import InputError, suggestion

LARGEST = 1e100  # leaves room for any product of three numbers in float64

Real = Annotated[float, Meta(ge=-LARGEST, le=LARGEST)]
Amount = Annotated[float, Meta(ge=0, le=LARGEST)]
Positive = Annotated[float, Meta(gt=0, le=LARGEST)]
Share = Annotated[float, Meta(ge=0, le=1)]
Count = Annotated[int, Meta(ge=1, le=2**62)]
Whole = Annotated[int, Meta(ge=0, le=2**62)]
Label = Annotated[str, Meta(max_length=30)]
# In files, since many programs write 2 as 2.0.
FileCount = Annotated[float, Meta(ge=1, le=2**53, multiple_of=1)]
FileWhole = Annotated[float, Meta(ge=0, le=2**53, multiple_of=1)]
FileId = Annotated[str, Meta(min_length=1)] | int | Annotated[float, Meta(ge=-(2**53), le=2**53, multiple_of=1)]

T = TypeVar("T")


class Record(msgspec.Struct, forbid_unknown_fields=True, frozen=True):
    """A misspelt key is an error, never a silent default."""


class Units(Record, frozen=True, kw_only=True):
    """Labels for reports. They change no number."""

    currency: Label | None = None
    distance_unit: Label | None = None
    load_unit: Label | None = None
    time_unit: Label | None = None
    emission_unit: Label | None = None

    def given(self) -> dict[str, str]:
        return {key: label for key in UNIT_KEYS if (label := getattr(self, key))}


UNIT_KEYS = Units.__struct_fields__

_PLAIN_WORDS = {
    "`int | float | str`": "text or a whole number",
    "`int | float | str | null`": "text or a whole number",
    "`float` that's a multiple of 1.0": "a whole number",
    "`float`": "a number",
    "`float | null`": "a number or null",
    "`int`": "a whole number",
    "`int | null`": "a whole number or null",
    "`str`": "text",
    "`bool`": "true or false",
    "`array`": "a list",
    "`object`": "a set of keys",
    "Object missing required field": "missing key",
    "Invalid enum value": "unknown value",
    "Number out of range": "not a finite number",
    "Expected": "expected",
}


def explain(error: msgspec.ValidationError, kind: Any, root: str = "") -> str:
    """`place: cause` for a value that does not fit the type `kind`, whose own place is `root`."""
    cause, _, path = str(error).partition(" - at `$")
    path = path.removesuffix("`")
    if unknown := re.fullmatch(r"Object contains unknown field `(.*)`", cause, re.S):
        cause = f"unknown key {unknown[1]!r}{suggestion(unknown[1], _words_at(kind, path))}"
    else:
        if cause.startswith("Invalid enum value"):
            cause += suggestion(cause.split(maxsplit=3)[3], _words_at(kind, path))
        for theirs, ours in _PLAIN_WORDS.items():
            cause = cause.replace(theirs, ours)
    place = (root + path).lstrip(".")
    return f"{place}: {cause}" if place else cause


def _words_at(kind: Any, path: str) -> list[str]:
    """The keys or the values allowed at `path`."""
    info: Any = msgspec.inspect.type_info(kind)
    for key in re.findall(r"\.(\w+)", path):
        info = _innermost(next(field.type for field in _innermost(info).fields if field.encode_name == key))
    info = _innermost(info)
    return [field.encode_name for field in getattr(info, "fields", ())] or list(map(str, getattr(info, "values", ())))


def _innermost(info: Any) -> Any:
    if hasattr(info, "item_type"):
        return _innermost(info.item_type)
    return _innermost(info.types[0]) if hasattr(info, "types") else info


def _plain(value: Any) -> Any:
    return value.item() if getattr(value, "ndim", 1) == 0 else value


def validated(values: Any, kind: type[T], root: str = "") -> T:
    """`values` as a `kind`. NumPy scalars count as the Python numbers that they hold."""
    if isinstance(values, dict):
        values = {key: _plain(value) for key, value in values.items()}
    try:
        return msgspec.convert(_plain(values), kind)
    except msgspec.ValidationError as error:
        raise InputError(explain(error, kind, root)) from None

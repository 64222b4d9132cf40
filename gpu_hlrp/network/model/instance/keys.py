"""How a key is declared: on its field in `Vehicle`, `Hubs` or `Network`, from which all formats and scenarios follow.

    stop_cost: Annotated[float, Key(Amount, MONEY, "cost per stop, drop fee")] = 0.0

A key of hubs or customers is an array, which is None while no site states it. Its `Key` has the default for one site.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal, get_args, get_origin, get_type_hints

import numpy as np

from ....io.units import LENGTH, MONEY, TIME
from ....schema import Count, Positive, Whole

# Kinds of unit besides those of `io/units.py`. A rate is written with strokes, as in `money/length`.
SPEED = f"{LENGTH}/{TIME}"
WAGE = f"{MONEY}/{TIME}"
STOPS, ROUTES = "stops", "routes"

Axis = Literal["hub", "customer", "site", "side"]


@dataclass(frozen=True, eq=False)
class Key:
    kind: Any  # a number type of `schema.py`, `bool`, or for a setting a `Literal`; None for a matrix
    unit: str = ""
    aliases: str = ""  # everyday names, as `io/tables/names.py` matches them
    _: KW_ONLY
    hints: str = ""  # names that could also mean something else, so that the user is asked
    name: str = ""  # in files, if not the field's
    default: Any = math.nan  # of a site; a single value has its field's default
    setting: str = ""  # its name as one value for all, if not `name`. A key of sites has only the one given here
    setting_aliases: str | None = None  # if not `aliases`
    scenario: Any = True  # whether the setting is a scenario's key too, or its kind there if that is narrower

    # `declared` fills these in from the field.
    field: str = ""
    field_type: Any = float
    is_required: bool = False

    @property
    def is_whole(self) -> bool:
        return self.kind in (Count, Whole)

    @property
    def is_int(self) -> bool:
        """Other whole numbers are held as floats, so that they can be infinite."""
        return int in (self.field_type, *get_args(self.field_type))

    @property
    def is_positive(self) -> bool:
        return self.kind in (Count, Positive)

    @property
    def is_limit(self) -> bool:
        return bool(self.default == math.inf)

    @property
    def choices(self) -> tuple[str, ...]:
        return get_args(self.kind) if get_origin(self.kind) is Literal else ()

    def differs(self, value: Any) -> bool:
        """Whether a value, or any in an array, says more than leaving the key out."""
        if value is None or self.kind is None:
            return value is not None
        is_number = isinstance(self.default, float)
        return not np.all(np.isnan(value) if is_number and math.isnan(self.default) else value == self.default)

    def column(self, stated: np.ndarray, settings: Mapping[str, Any] = {}) -> np.ndarray | None:
        """The field's array. Where a row states nothing, it has NaN, and gets the setting or else the default."""
        is_empty = np.isnan(stated)
        if type(None) in get_args(self.field_type) and is_empty.all() and self.setting not in settings:
            return None
        column = np.where(is_empty, settings.get(self.setting, self.default), stated)
        return column.astype(bool) if self.kind is bool else column


class Per:
    """Marks a field as an array with these leading axes, so that a subset takes its part."""

    def __init__(self, *axes: Axis) -> None:
        self.axes = axes


def marks_on(record: type, kind: type) -> dict[str, Any]:
    """By field."""
    hints = get_type_hints(record, include_extras=True).items()
    return {field: mark for field, hint in hints for mark in getattr(hint, "__metadata__", ()) if type(mark) is kind}


def declared(record: type) -> tuple[Key, ...]:
    """The keys of a named tuple or a data class, in the order of its fields."""
    types = get_type_hints(record)
    defaults = getattr(record, "_field_defaults", vars(record))
    keys = []
    for field, key in marks_on(record, Key).items():
        key = replace(key, name=key.name or field, field=field, field_type=types[field])
        if np.ndarray not in (key.field_type, *get_args(key.field_type)):
            default = defaults.get(field, math.nan)
            key = replace(key, setting=key.setting or key.name, default=default, is_required=field not in defaults)
        keys.append(key)
    return tuple(keys)


def by_field(keys: Iterable[Key], settings: Mapping[str, Any]) -> dict[str, Any]:
    """The values of those among the settings that belong to these keys."""
    return {key.field: settings[key.setting] for key in keys if key.setting in settings}

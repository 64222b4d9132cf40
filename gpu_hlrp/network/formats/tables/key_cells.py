"""Declared keys in tables: their headings, and their values as columns or as settings."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ....errors import listing
from ....io.clock import PER_HOUR
from ....io.quantities import DAYS_PER_YEAR, PERIOD, UNIT_SETTINGS, Quantity
from ....io.tables.book import Book
from ....io.tables.grid import Headings
from ....io.tables.settings import Settings
from ....io.tables.shares import read_shares
from ....io.tables.table import UNLIMITED, Table
from ....io.units import TIME
from ....questions import Answer
from ....schema import LARGEST, Share
from ...model.instance.groups import GROUP_KEYS
from ...model.instance.keys import Key
from ...model.instance.network import ORDER_KEYS, SETTINGS
from ...model.instance.vehicle import VEHICLE_KEYS

_TIMES = "service_time", "window", "max_duration", "travel_times", "reload_time", "release_time"
_TIME_UNITS = {f"{key}_unit": key for key in _TIMES}
_FOR_READING = "periods", UNIT_SETTINGS[PERIOD], "days_per_year", "depot", "missing_allocation_cost", *_TIME_UNITS
SETTING_NAMES = "name", *_FOR_READING, *SETTINGS


def aliases_of(keys: Iterable[Key]) -> dict[str, str]:
    return {key.name: key.aliases for key in keys}


def headings_of(keys: Sequence[Key], places: Sequence[str] = (), windows: Sequence[str] = ()) -> Headings:
    """For a table with ids, these keys, and the columns of its coordinates and windows."""
    return Headings(
        text=("id", *(key.name for key in keys if key.kind is bool)),
        numbers=(*places, *(key.name for key in keys if key.kind is not bool), *windows),
        required=tuple(key.name for key in keys if key.is_required),
        hints={key.name: key.hints for key in keys if key.hints},
        units={key.name: key.unit for key in keys if key.unit} | dict.fromkeys(windows, TIME),
        hours=(*(key.name for key in keys if key.unit == TIME), *windows),
    )


def settings_in(book: Book) -> Settings:
    hours = tuple(name for name, key in SETTINGS.items() if key.unit == TIME)
    aliases = {
        name: key.aliases if key.setting_aliases is None else key.setting_aliases for name, key in SETTINGS.items()
    }
    settings = Settings(book, SETTING_NAMES, hours, aliases)
    book.units.days_per_year = settings.number("days_per_year", DAYS_PER_YEAR, positive=True)
    book.units.time_units = {
        key: settings.choice(name, tuple(PER_HOUR)) for name, key in _TIME_UNITS.items() if name in settings
    }
    return settings


def read_columns(table: Table, keys: Iterable[Key], settings: Mapping[str, Any] = {}) -> dict[str, Any]:
    """By field. The settings are for empty cells."""
    return {key.field: key.column(stated_in(table, key), settings) for key in keys}


def read_settings(settings: Settings, keys: Iterable[Key]) -> dict[str, Any]:
    """Those that are given, by name."""
    return {key.setting: _setting(settings, key) for key in keys if key.setting in settings}


def stated_in(table: Table, key: Key) -> np.ndarray:
    """NaN where a cell is empty."""
    if key.name not in table:
        return np.full(len(table), np.nan)
    if key.kind is bool:
        return np.where(list(map(bool, table.texts(key.name, may_be_empty=True))), table.truths(key.name), np.nan)
    return _numbers(table, key.name, key, "")


def ask_about_empty(table: Table, key: Key, is_empty: Mapping[str, bool]) -> None:
    """A price that only some ids lack is more likely unknown than nothing."""
    if 0 < len(empty := [own for own in is_empty if is_empty[own]]) < len(is_empty):
        value = f"{key.default:g}"
        filling = Answer(f"where it is empty, the {key.name} is", {f"settings.{key.setting}": value}, is_example=True)
        default = Answer.confirming(
            f"an empty cost is the default, here {value}", f"empty costs of {table.headings.table}"
        )
        table.ask(
            f"{key.name} is empty for {listing(empty)}, but not for the others", *[filling] * bool(key.setting), default
        )


def _setting(settings: Settings, key: Key) -> Any:
    if key.choices:
        return settings.choice(key.setting, key.choices)
    if key.kind is bool:
        return settings.truth(key.setting)
    if key.is_int:
        return settings.count(key.setting)
    table, row = settings.place(key.setting)
    return _numbers(table, "value", key, table.text(row, "setting"), slice(row, row + 1)).item()


def _numbers(table: Table, column: str, key: Key, label: str, rows: slice = slice(None)) -> np.ndarray:
    """`label` is a setting's name, which may name a unit as a heading does."""
    empty = None if key.is_required else np.nan
    words = UNLIMITED if key.is_limit else {}
    if key.unit == TIME:
        values = table.hours(column, empty, words=words, rows=rows, label=label, key=key.name)
    elif key.kind is Share:
        values = read_shares(table, column, rows, label)
    elif key.is_whole:
        values = table.counts(column, empty, (0, LARGEST), words, rows)
    else:
        values = table.numbers(column, empty, (0, LARGEST), words, rows, _quantity_of(key), label)
    if key.is_positive and not values.all():
        table.fault((rows.start or 0) + int((values == 0).argmax()), column, f"{key.name} must be above 0")
    return values


def _quantity_of(key: Key) -> Quantity | None:
    if not key.unit:
        return None
    return Quantity(key.unit, "demand" if key in ORDER_KEYS else "route" if key in (*VEHICLE_KEYS, *GROUP_KEYS) else "")

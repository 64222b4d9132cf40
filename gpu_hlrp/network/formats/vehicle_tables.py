"""The types of vehicle, from a table with a row for each or from the settings of a single one."""

import math

import numpy as np

from ...errors import InputError, listing
from ...io.clock import units_per_hour
from ...io.tables.book import Book
from ...io.tables.grid import Headings
from ...io.tables.settings import Settings
from ...io.tables.table import UNLIMITED, Table
from ...schema import LARGEST
from ..model.instance import Vehicle, check_types
from .everyday_names import VEHICLE_COLUMNS, VEHICLE_NOUNS

_NUMBERS = tuple(key for key in Vehicle._fields if key != "id")
VEHICLE_HOURS = ("max_duration",)
_VEHICLES = Headings(("id",), _NUMBERS, ("capacity",), hours=VEHICLE_HOURS)
VEHICLE_SETTINGS = {f"vehicle_{key}" if key in ("capacity", "fixed_cost") else key: key for key in _NUMBERS}


def read_vehicles(book: Book, settings: Settings, table: Table | None) -> tuple[Vehicle, ...]:
    given = [name for name in VEHICLE_SETTINGS if name in settings]
    if table is None:
        if "vehicle_capacity" not in settings and "hubs" in book and "vehicles" not in book:
            raise InputError("the setting vehicle_capacity is missing, and there is no table of vehicles")
        columns = {}
        for name in given:
            own, row = settings.place(name)
            key = VEHICLE_SETTINGS[name]
            columns[key] = _read(own, "value", key, own.text(row, "setting"), slice(row, row + 1))
        return _vehicles(["1"], columns)  # customers alone may leave the capacity to a scenario
    if given:
        book.notes.append(f"the table of vehicles replaces the settings {listing(given, most=9)}, which are not read")
    check_types(len(table))
    ids = list(table.index("id")) if "id" in table else [str(row + 1) for row in range(len(table))]
    return _vehicles(ids, {key: _read(table, key, key, table.label(key)) for key in _NUMBERS})


def table_of_types(book: Book, settings: Settings) -> Table | None:
    """A file of an earlier release may have a table of that name for something else, such as number plates."""
    if "vehicles" not in book:
        return None
    if "vehicle_capacity" not in settings:
        return book.table("vehicles", _VEHICLES._replace(aliases=VEHICLE_COLUMNS, nouns=VEHICLE_NOUNS))
    try:
        return book.table("vehicles", _VEHICLES)
    except InputError as error:
        book.notes.append(f"the vehicle is that of the settings, and the table of vehicles is not read: {error}")
        return None


def _vehicles(ids: list[str], columns: dict[str, np.ndarray]) -> tuple[Vehicle, ...]:
    rows = ({key: values[row].item() for key, values in columns.items()} for row in range(len(ids)))
    return tuple(Vehicle(math.inf, id=own)._replace(**row) for own, row in zip(ids, rows, strict=True))


def _read(table: Table, column: str, key: str, label: str, rows: slice = slice(None)) -> np.ndarray:
    default = Vehicle._field_defaults.get(key)
    words = UNLIMITED if default == math.inf else {}
    if key in VEHICLE_HOURS:
        values = table.hours(column, default, words=words, rows=rows, label=label)
    else:
        read = table.counts if key in ("max_stops", "per_hub") else table.numbers
        values = read(column, default, (0, LARGEST), words, rows)
    if not (key.endswith("cost") or key == "per_hub" or values.all()):
        table.fault((rows.start or 0) + int((values == 0).argmax()), column, f"{key} must be above 0")
    if key != "speed":
        return values
    return values * [units_per_hour(f"{text} {label}") for text in table.texts(column, may_be_empty=True)[rows]]

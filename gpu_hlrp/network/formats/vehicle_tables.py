"""The types of vehicle, from a table with a row for each or from the settings of a single one."""

import math

from ...errors import InputError, listing
from ...io.tables.book import Book
from ...io.tables.settings import Settings
from ...io.tables.table import Table
from ..model.instance import check_types
from ..model.keys import by_field
from ..model.vehicle import VEHICLE_KEYS, Vehicle
from .everyday_names import VEHICLE_ID, VEHICLE_NOUNS
from .key_cells import aliases_of, headings_of, read_columns, read_settings

_VEHICLES = headings_of(VEHICLE_KEYS)


def read_vehicles(book: Book, settings: Settings, table: Table | None) -> tuple[Vehicle, ...]:
    if table is None:
        if "vehicle_capacity" not in settings and "hubs" in book and "vehicles" not in book:
            raise InputError("the setting vehicle_capacity is missing, and there is no table of vehicles")
        # Customers alone may leave the capacity to a scenario.
        return (Vehicle(math.inf)._replace(**by_field(VEHICLE_KEYS, read_settings(settings, VEHICLE_KEYS))),)
    if given := [key.setting for key in VEHICLE_KEYS if key.setting in settings]:
        book.notes.append(f"the table of vehicles replaces the settings {listing(given, most=9)}, which are not read")
    check_types(len(table))
    ids = list(table.index("id")) if "id" in table else [str(row + 1) for row in range(len(table))]
    columns = read_columns(table, VEHICLE_KEYS)
    return tuple(
        Vehicle(id=own, **{field: column[row].item() for field, column in columns.items()})
        for row, own in enumerate(ids)
    )


def table_of_types(book: Book, settings: Settings) -> Table | None:
    """A file of an earlier release may have a table of that name for something else, such as number plates."""
    if "vehicles" not in book:
        return None
    if "vehicle_capacity" not in settings:
        aliases = VEHICLE_ID | aliases_of(VEHICLE_KEYS)
        return book.table("vehicles", _VEHICLES._replace(aliases=aliases, nouns=VEHICLE_NOUNS))
    try:
        return book.table("vehicles", _VEHICLES)
    except InputError as error:
        book.notes.append(f"the vehicle is that of the settings, and the table of vehicles is not read: {error}")
        return None

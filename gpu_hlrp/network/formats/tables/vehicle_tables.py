"""The types of vehicle, from a table or from the settings of a single one, and those that customers allow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....errors import InputError, listing
from ....io.faults import MOST_IN_A_COLUMN
from ....io.ids import Ids, folded, unknown
from ....io.tables.book import Book
from ....io.tables.settings import Settings
from ....io.tables.table import Table
from ...model.instance import MOST_VEHICLE_TYPES, check_types
from ...model.keys import Key, by_field
from ...model.vehicle import VEHICLE_KEYS, Vehicle
from ..fleets import Fleets, with_sizes
from .everyday_names import VEHICLE_ID, VEHICLE_NOUNS
from .key_cells import aliases_of, headings_of, read_settings, stated_in
from .load_columns import Dimensions
from .vehicle_counts import find_homes_and_counts, lists_single_vehicles

NO_TYPE = "none"  # in a customer's cell, where an empty one allows all

_KEYS = headings_of(VEHICLE_KEYS)
_EXACT = _KEYS._replace(text=(*_KEYS.text, "hub"), recent=(*_KEYS.recent, "hub"))
VEHICLES = _EXACT._replace(aliases=VEHICLE_ID | aliases_of(VEHICLE_KEYS), nouns=VEHICLE_NOUNS)


def read_vehicles(book: Book, settings: Settings, table: Table | None, hubs: Mapping[str, int]) -> Fleets:
    """The settings fill what the table lacks. The capacity may be left to a scenario."""
    common = by_field(VEHICLE_KEYS, read_settings(settings, VEHICLE_KEYS))
    if table is None:
        return Fleets((Vehicle(math.inf)._replace(**common),))
    given, scenario = [key for key in VEHICLE_KEYS if key.field in common], book.choices.scenario
    if "capacity" in common:  # they describe another vehicle
        common = {"speed": common["speed"]} if "speed" in common and "speed" not in table else {}
    opened = scenario.get("open_hubs", settings.count("open_hubs") if "open_hubs" in settings else len(hubs))
    find_homes_and_counts(table, hubs, has_one_hub=opened == 1)
    homes = table.texts("hub", may_be_empty=True)
    keys = [key for key in VEHICLE_KEYS if key.name != "emissions" or not _has_emission_classes(table)]
    columns = {key: stated_in(table, replace(key, is_required=False) if any(homes) else key) for key in keys}
    if spent := [
        key.setting for key in given if key.field not in common or not np.isnan(columns.get(key, np.nan)).any()
    ]:
        book.notes.append(f"the table of vehicles replaces the settings {listing(spent, most=9)}, which are not read")
    sizes = next(column for key, column in columns.items() if key.name == "per_hub")
    values, is_limited = np.column_stack([*columns.values()]), "per_hub" in common or "per_hub" in scenario
    if not (are_single := not is_limited and lists_single_vehicles(table, values)):
        types = _rows_by_type(table, homes)
    elif opened > 1 and not all(homes):
        raise InputError(
            f"{table.name}: it seems to have a row for each vehicle, but not to say at which hub; add a column hub, "
            "or let every hub have one of each with scenario.per_hub=1, "
            "or any number with columns.vehicles.per_hub=none"
        )
    else:
        table.remark("each row is read as one vehicle")
        types = _rows_of_equal_vehicles(table, values)
    check_types(len(types))
    vehicles, by_hub = [], {}
    for number, (own, rows) in enumerate(types.items()):
        stated = {key.field: _of_type(table, key, column, rows, any(homes)) for key, column in columns.items()}
        fields = common | {field: value for field, value in stated.items() if value is not None}
        fields |= {"per_hub": float(len(rows))} if are_single else {}
        vehicles.append(Vehicle(math.inf)._replace(id=own, **fields))
        if homes[rows[0]]:
            each = (
                np.ones(len(table)) if are_single else np.where(np.isnan(sizes), common.get("per_hub", np.inf), sizes)
            )
            by_hub[number] = _fleet_sizes(table, rows, homes, each, hubs, are_single)
    return with_sizes(vehicles, by_hub, len(hubs))


def _rows_of_equal_vehicles(table: Table, values: np.ndarray) -> dict[str, list[int]]:
    """Each keeps its own id, unless there are more than there may be types."""
    ids = table.texts("id") if "id" in table else [str(row + 1) for row in range(len(table))]
    if len({*ids}) > MOST_VEHICLE_TYPES:
        _, first, kind = np.unique(np.nan_to_num(values, nan=-1), axis=0, return_index=True, return_inverse=True)
        ids = [ids[row] for row in first[kind]]
        table.remark("equal vehicles are one type, with the id of the first")
    types: dict[str, list[int]] = {}
    for row, own in enumerate(ids):
        types.setdefault(own, []).append(row)
    return types


def _has_emission_classes(table: Table) -> bool:
    """Older files may have a column of that name with words such as Euro 6."""
    texts = list(filter(None, table.texts("emissions", may_be_empty=True)))
    if are_words := bool(texts) and all(text[0].isalpha() for text in texts):
        table.note(f"the column {table.label('emissions')!r} is not read, since it holds no amounts")
    return are_words


def _rows_by_type(table: Table, homes: list[str]) -> dict[str, list[int]]:
    """A type has one row, or one for each hub that has it."""
    if "id" not in table:
        return {str(row + 1): [row] for row in range(len(table))}
    if not any(homes):
        return {own: [row] for own, row in table.index("id").items()}
    types: dict[str, list[int]] = {}
    for row, own in enumerate(table.texts("id")):
        types.setdefault(own, []).append(row)
    for own, rows in types.items():
        for row in (row for row in rows if rows[1:] and not homes[row]):
            table.fault(row, "hub", f"it is empty, but {own!r} has several rows, which each need a hub")
    return types


def _of_type(table: Table, key: Key, column: np.ndarray, rows: list[int], may_be_empty: bool) -> Any:
    """One row of a type is enough to state a value. None if none does."""
    filled = [row for row in rows if not np.isnan(column[row])]
    if not filled and key.is_required and may_be_empty:
        table.fault(rows[0], key.name, "it is empty")
    for row in (row for row in filled if column[row] != column[filled[0]] and key.name != "per_hub"):
        table.fault(row, key.name, f"an earlier row gives this type {table.text(filled[0], key.name)}")
    return (bool if key.kind is bool else float)(column[filled[0]]) if filled else None


def _fleet_sizes(
    table: Table, rows: list[int], homes: list[str], sizes: np.ndarray, hubs: Mapping[str, int], adds_up: bool
) -> dict[int, float]:
    ids, found = Ids(hubs), dict[int, float]()
    for row in (row for row in rows if homes[row]):
        if (hub := ids.spelling(homes[row])) is None:
            table.fault(row, "hub", unknown("hub", homes[row], hubs))
        elif hubs[hub] in found and not adds_up:
            table.fault(row, "hub", f"this type has a row for {hub!r} already")
        else:
            found[hubs[hub]] = found.get(hubs[hub], 0) + float(sizes[row])
    return found


def read_allowed_types(customers: Table, vehicles: Sequence[Vehicle]) -> np.ndarray | None:
    """[customer, type], from cells with commas between the ids."""
    if "vehicles" not in customers or not vehicles:
        return None
    types = {vehicle.id: number for number, vehicle in enumerate(vehicles)}
    codes, cells = customers.coded("vehicles")
    ids, allowed, faults = Ids(types), np.zeros((len(cells), len(types)), bool), 0
    for code, cell in enumerate(cells):
        allowed[code] = not cell
        for name in [cell] if cell in ids else filter(None, map(str.strip, cell.split(","))):
            if (own := ids.spelling(name)) is not None:
                allowed[code, types[own]] = True
            elif folded(cell) != NO_TYPE and (faults := faults + 1) <= MOST_IN_A_COLUMN:
                cause = f"{unknown('vehicle', name, types)}; the types are {listing(types)}"
                customers.fault(int((codes == code).argmax()), "vehicles", cause)
    return None if allowed.all() else allowed[codes]


def table_of_types(book: Book, settings: Settings, dimensions: Dimensions) -> Table | None:
    """A file of an earlier release may have a table of that name for something else, such as number plates."""
    if "vehicles" not in book:
        return None
    if "vehicle_capacity" not in settings:
        is_timed = "travel_times" in book or "speed" in settings or "speed" in book.choices.scenario
        needs, wanted = {} if is_timed else {"time_cost": "speed"}, dimensions.wanted("capacity")
        return book.table("vehicles", VEHICLES._replace(needs=needs, dimensions=wanted))
    try:
        return book.table("vehicles", _EXACT)
    except InputError as error:
        book.notes.append(f"the vehicle is that of the settings, and the table of vehicles is not read: {error}")
        return None

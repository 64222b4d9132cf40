"""The types of vehicle, from a table or from the settings of a single one, and those that customers allow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from ....errors import listing
from ....io.faults import MOST_IN_A_COLUMN
from ....io.ids import Ids, folded, unknown
from ....io.tables.book import Book
from ....io.tables.settings import Settings
from ....io.tables.table import Table
from ....questions import Answer
from ...model.instance import ALWAYS, MOST_VEHICLE_TYPES, check_types
from ...model.instance.keys import Key, by_field
from ...model.instance.vehicle import VEHICLE_KEYS, Vehicle
from ..fleets import Fleets, with_sizes
from .everyday_names import HOMES, SHIFT_COLUMNS, VEHICLE_ID, VEHICLE_NOUNS, WINDOW_HINTS
from .key_cells import aliases_of, ask_about_empty, headings_of, read_settings, stated_in
from .site_headings import WINDOW
from .vehicle_counts import find_homes_and_counts, lists_single_vehicles

NO_TYPE = "none"  # in a customer's cell, where an empty one allows all

_KEYS = headings_of(VEHICLE_KEYS, windows=WINDOW)
VEHICLES = _KEYS._replace(
    text=(*_KEYS.text, "hub", "window"),
    aliases=VEHICLE_ID | aliases_of(VEHICLE_KEYS) | SHIFT_COLUMNS,
    hints={**_KEYS.hints, **WINDOW_HINTS, "hub": f"{HOMES}, (ids)"},
    advice={
        r"\b(?:lat|lon|lng|[xy]\b)": "a vehicle starts at a hub, so give that place in a table of hubs",
        r"\b(?:count|quantity|qty|available|number)\b": "a per_hub holds for each hub, and a count for all together",
    },
    nouns=VEHICLE_NOUNS,
)
_PRICES = "fixed_cost", "pickup_cost", "delivery_cost"


def read_vehicles(
    book: Book, settings: Settings, table: Table | None, hubs: Mapping[str, int], windows: np.ndarray | None
) -> Fleets:
    """The settings fill what the table lacks. The capacity may be left to a scenario. `windows` has its rows'."""
    common = by_field(VEHICLE_KEYS, read_settings(settings, VEHICLE_KEYS))
    if table is None:
        return Fleets((Vehicle(math.inf)._replace(**common),))
    given, scenario = [key for key in VEHICLE_KEYS if key.field in common], book.choices.scenario
    if "capacity" in common:  # they describe another vehicle
        common = {"speed": common["speed"]} if "speed" in common and "speed" not in table else {}
        if lost := listing(key.setting for key in given if key.field not in common and key.name not in table):
            answers = (
                Answer.confirming("the table counts", "vehicles"),
                Answer("the settings count", {"tables.vehicles": "none"}),
            )
            table.ask(f"the settings describe a vehicle too, and this table lacks their {lost}", *answers)
    opened = scenario.get("open_hubs", settings.count("open_hubs") if "open_hubs" in settings else len(hubs))
    find_homes_and_counts(table, hubs, has_one_hub=opened == 1)
    homes = table.texts("hub", may_be_empty=True)
    columns = {key: stated_in(table, replace(key, is_required=False) if any(homes) else key) for key in VEHICLE_KEYS}
    if spent := listing(key.setting for key in given if not np.isnan(columns[key]).any()):
        table.note(f"its own values come before the settings {spent}")
    sizes = next(column for key, column in columns.items() if key.name == "per_hub")
    windows = np.tile(ALWAYS, (len(table), 1)) if windows is None else windows
    values, is_shared = np.column_stack([*columns.values(), windows]), opened != 1 and not any(homes)
    is_limited = "per_hub" in common or "per_hub" in scenario or ("count" in common and not any(homes))
    if are_single := not is_limited and lists_single_vehicles(table, values, opened != 1 and any(homes) > all(homes)):
        table.remark("each row is read as one vehicle" + ", which any hub may have" * is_shared)
    types = _rows_of_equal_vehicles(table, values) if are_single else _rows_by_type(table, homes)
    for key in (key for key in VEHICLE_KEYS if key.name in _PRICES and key.field not in common):
        ask_about_empty(table, key, {own: np.isnan(columns[key][rows]).all() for own, rows in types.items()})
    check_types(len(types))
    vehicles, by_hub = [], {}
    for number, (own, rows) in enumerate(types.items()):
        stated = {key.field: _of_type(table, key, column, rows, any(homes)) for key, column in columns.items()}
        fields = common | {field: value for field, value in stated.items() if value is not None}
        fields |= {"count" if is_shared else "per_hub": float(len(rows))} if are_single else {}
        fields["window"] = _window_of_type(table, windows, rows)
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


def _window_of_type(table: Table, windows: np.ndarray, rows: list[int]) -> tuple[float, ...]:
    filled = [row for row in rows if (windows[row] != ALWAYS).any()] or rows[:1]
    for row, (end, own) in product(filled, enumerate(WINDOW)):
        if windows[row, end] != windows[filled[0], end]:
            table.fault(row, own, "an earlier row gives this type another window; give each shift an id of its own")
    return tuple(windows[filled[0]].tolist())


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


def has_types(book: Book, settings: Settings) -> bool:
    """Beside a capacity in the settings, a table of that name may list something else, such as number plates."""
    return "vehicles" in book and (
        "vehicle_capacity" not in settings or "capacity" in book.columns_in("vehicles", VEHICLES)
    )

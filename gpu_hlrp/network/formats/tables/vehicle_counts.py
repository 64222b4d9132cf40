"""How many vehicles there are, where a table has a count of them, or a row for each."""

import re
from collections.abc import Mapping

import numpy as np

from ....io.ids import Ids
from ....io.tables.names import guess, spaced
from ....io.tables.table import Table
from ....questions import Answer
from .everyday_names import HOMES

_VEHICLES = r"(?:vehicles?|trucks?|vans?|lorries|lorry|fahrzeuge?|vehicules?)"
_OF_VEHICLES = rf"(?:number|no|nr|num|n|max|available) (?:of )?{_VEHICLES}|{_VEHICLES} (?:count|available)|fleet size"
_OF_VEHICLES += r"|^(?:vehicles|trucks|vans|lorries|fleet|fahrzeuge)$"
_COUNT = (
    rf"{_OF_VEHICLES}|\b(?:count|quantity|qty|available|anzahl|cantidad|aantal)\b|^(?:number|num|n|units|how many)$"
)
_PLATE = re.compile(r"\b(?:plate|registration|reg|licen[cs]e|vin|kennzeichen|immatriculation|matricula)\b")
_OF_ONE_VEHICLE = re.compile(rf"{_VEHICLES} (?:id|no|nr|number|name|code)")
_SERIAL = re.compile(r"([^\W\d][\D]*)0*\d+")
_READINGS = (
    Answer("every hub has one of each row", {"settings.per_hub": "1"}),
    Answer("every hub has any number of each", {"columns.vehicles.per_hub": "none"}),
)
_SHARED = Answer("each row is one vehicle, which any hub may have", {"settings.count": "1"})
_TYPES = Answer.confirming("each is a type", "types")


def count_columns(table: Table) -> list[int]:
    """Among those that are not read."""
    pattern = _OF_VEHICLES if table.headings.table == "hubs" else _COUNT
    named = (place for place, heading in table.unread_columns().items() if re.search(pattern, spaced(heading)))
    return [place for place in named if (texts := table.sample(place)) and all(map(str.isdecimal, texts))]


def find_homes_and_counts(table: Table, hubs: Mapping[str, int], has_one_hub: bool) -> None:
    """A number under another name than ours is read only where it is clear that it is one for each hub."""
    if "id" in table.guessed and re.search(_OF_VEHICLES, spaced(table.label("id"))) and table.has_numbers("id"):
        table.leave_unread("id")
    if table.lacks("hub"):
        ids, unread = Ids(hubs), table.unread_columns()
        fitting = {place: name for place, name in unread.items() if any(map(ids.__contains__, table.sample(place)))}
        names = {"hub": f"{HOMES}, start, start location, location, site"}
        for key, place in guess(fitting, names, "vehicle truck").items():
            table.read_as(key, place)
    # In a row for one hub, a Count is what that hub has.
    is_bare = "count" in table and "count" not in table.headings.stated and "total" not in spaced(table.label("count"))
    if is_bare and table.lacks("per_hub") and any(table.texts("hub", may_be_empty=True)):
        table.read_as("per_hub", table.header.index(table.label("count")))
        table.leave_unread("count")
    if table.lacks("per_hub") and len(places := count_columns(table)) == 1 and (has_one_hub or "hub" in table):
        table.read_as("per_hub", places[0])


def lists_single_vehicles(table: Table, values: np.ndarray, lacks_some_homes: bool) -> bool:
    """Whether a row is one vehicle, and not a type. `values` is [row, key]. It asks where that is unclear."""
    is_in_our_words = all(key in table and key not in table.guessed for key in ("pickup_cost", "delivery_cost"))
    if not (table.lacks("per_hub") and table.lacks("count")) or is_in_our_words or count_columns(table):
        return False
    rows = zip(map(tuple, np.nan_to_num(values, nan=-1).tolist()), table.texts("hub", may_be_empty=True), strict=True)
    ids = table.texts("id", may_be_empty=True)
    stems = {serial and serial[1] for serial in map(_SERIAL.fullmatch, ids)}
    is_serial = len(stems) == 1 and None not in stems
    are_alike = len({*rows}) < len(table)
    has_twins = are_alike and (is_serial or len({*ids}) < len(ids) or all(map(_has_digit, ids)))
    is_named = _OF_ONE_VEHICLE.search(spaced(table.label("id"))) and (is_serial or all(map(str.isdecimal, ids)))
    are_single = bool(has_twins or is_named or _PLATE.search(spaced(" ".join(table.header))))
    is_numbered = len(table) > 1 and (is_serial or all(map(str.isdecimal, ids)))
    if are_single and lacks_some_homes:
        table.ask("it seems to have a row for each vehicle, but only some of them have a hub", *_READINGS)
    elif not are_single and (is_numbered or are_alike) and "type" not in spaced(f"{table.label('id')} {ids[0]}"):
        table.ask("is each row one vehicle, or a type with no limit on their number?", _READINGS[0], _SHARED, _TYPES)
    return are_single


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))

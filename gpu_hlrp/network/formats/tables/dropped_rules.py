"""A column that looks like a rule and is not read would give a wrong plan, so it is an error."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from ....io.calendar import ends_of_window, is_on_a_clock
from ....io.clock import hours_in
from ....io.ids import Ids
from ....io.tables.names import dimension_in, guess, spaced
from ....io.tables.table import Table
from ....io.units import VOLUME, WEIGHT
from .everyday_names import HOMES
from .load_columns import NAMES, Dimensions, could_be
from .site_headings import WINDOWS
from .vehicle_counts import count_columns
from .window_columns import holds_clock_times, mostly, window_columns_among

_WINDOW = re.compile(r"\b(?:window|tw)\d?\b|fenster|creneau|ventana")
_TIME_LIMIT = re.compile(r"\b(?:earliest|latest|due|deadline|clos\w+|cut ?off|until|till|before|slot|appointment)\b")
_HOME = re.compile(r"\b(?:depot|hub|warehouse|dc|lager|served|assigned)")
_OF_TODAY = re.compile(r"\b(?:current\w*|today\w*|existing|present|old|previous|former|nearest|closest|actual|ist)\b")
_TERMS = {
    "speed": r"speed|\b(?:kmh|kph|mph)\b",
    "max_duration": r"shift|duration|max\w* .*(?:hours|time)|working",
    "max_distance": r"\brange\b|max\w* .*(?:dist|km|mile)",
    "max_stops": r"max\w* .*(?:stop|drop|visit|deliveries)",
    "delivery_cost": r"(?:cost|rate|price|eur|usd).* (?:km|miles?|mi)\b|variable cost",
}
_NAMED_AS_A_LOAD = re.compile(r"demand|bedarf|nachfrage|domanda|flow|amount")


class Suspect(NamedTuple):
    place: int
    likeness: str
    mend: str  # how to have it read


def refuse_dropped_rules(
    hubs: Table | None,
    customers: Table,
    loads: list[Table],
    vehicles: Table | None,
    dimensions: Dimensions,
    is_timed: bool,
) -> None:
    loads = list({id(table): table for table in (customers, *loads)}.values())
    hub_ids, types = (dict.fromkeys(one.texts("id", may_be_empty=True), 0) if one else {} for one in (hubs, vehicles))
    for table in loads:
        suspects = [*_windows(table, is_timed), *_homes(table, hub_ids), *_rival_loads(table, dimensions)]
        _refuse(table, [*suspects, *(_types(table, types) if table is customers else ())])
    if hubs:
        _refuse(hubs, [*_windows(hubs, is_timed), *_further_rooms(hubs, loads), *_counts(hubs)])
    if vehicles:
        _point_out_terms(vehicles)
        _refuse(vehicles, [*_further_rooms(vehicles, loads), *_counts(vehicles), *_bases(vehicles), *_hours(vehicles)])


def _point_out_terms(vehicles: Table) -> None:
    """These are less sure, so they are only warned of."""
    for place, heading in vehicles.unread_columns().items():
        for key in (key for key, words in _TERMS.items() if re.search(words, spaced(heading)) and vehicles.lacks(key)):
            if vehicles.has_numbers(place) or holds_clock_times(vehicles.sample(place)):
                vehicles.note(f"the column {heading!r} may be the {key}, but is not read; {_naming(vehicles, key)}")
                break


def _refuse(table: Table, suspects: Iterable[Suspect]) -> None:
    by_place = {suspect.place: suspect for suspect in suspects}
    names = ",".join(filter(None, (table.headings.ignored, *(table.header[place] for place in by_place))))
    for place, likeness, mend in by_place.values():
        switch = f"columns.{table.headings.table}.ignore={names}"
        table.fault(
            None, place, f"it looks like {likeness}, but is not read; {mend}; to plan without it, give {switch!r}"
        )


def _naming(table: Table, key: str) -> str:
    return f"to read it, name it in the setting columns.{table.headings.table}.{key}"


def _windows(table: Table, is_timed: bool) -> Iterator[Suspect]:
    if any("window" in key and own.casefold() == "none" for key, own in table.headings.stated.items()):
        return
    is_site = "window" in table.headings.known
    ends = [place for key, place in window_columns_among(table).items() if not key.endswith("start")] if is_site else []
    has_windows = any(key in table for key in WINDOWS)
    clocks = [
        place
        for place in table.unread_columns()
        if mostly(lambda text: hours_in(text) is not None, table.sample(place))
    ]
    ends += clocks[1:] if len(clocks) == 2 and not has_windows else []
    for place, heading in table.unread_columns().items():
        name, texts = spaced(heading), table.sample(place)
        are_clocks, are_ranges = holds_clock_times(texts), mostly(ends_of_window, texts)
        is_named = _WINDOW.search(name) and (are_clocks or are_ranges or table.has_numbers(place))
        is_shown = (are_clocks and _TIME_LIMIT.search(name)) or mostly(_is_clock_window, texts)
        if place in ends or is_named or (is_shown and not has_windows):
            mend = _naming(table, "window" if are_ranges else "window_start or window_end")
            if not is_site:
                mend = "windows belong in the table of customers"
            elif not is_timed:
                mend = "to read it, give a speed, as in scenario.speed=50, or a table travel_times"
            elif has_windows:
                mend = "a site has one window in each direction"
            yield Suspect(place, "a time window", mend)


def _is_clock_window(text: str) -> bool:
    return (ends := ends_of_window(text)) is not None and is_on_a_clock(ends[1])


def _hours(vehicles: Table) -> Iterator[Suspect]:
    for place, heading in vehicles.unread_columns().items():
        texts = vehicles.sample(place)
        is_late = re.search(r"\b(?:end|until|to|latest|clos\w+)\b", spaced(heading)) and holds_clock_times(texts)
        if is_late or mostly(_is_clock_window, texts):
            yield Suspect(place, "a vehicle's working hours", "give them as the hubs' windows, or as a max_duration")


def _homes(table: Table, hubs: Mapping[str, int]) -> Iterator[Suspect]:
    """Today's hubs are no rule."""
    for place, heading in table.unread_columns().items() if len(hubs) > 1 and table.lacks("hub") else ():
        name = spaced(heading)
        if _HOME.search(name) and not _OF_TODAY.search(name) and mostly(Ids(hubs).__contains__, table.sample(place)):
            mend = _naming(table, "hub") if table.headings.table == "customers" else "it belongs in the customers"
            yield Suspect(place, "the hub that must serve each customer", mend)


def _bases(vehicles: Table) -> Iterator[Suspect]:
    names = {"hub": HOMES.replace(", base,", ",")} if vehicles.lacks("hub") else {}
    for place in guess(vehicles.unread_columns(), names).values():
        if vehicles.sample(place):
            yield Suspect(place, "each vehicle's hub", "to be read, it must hold the ids of hubs")


def _counts(table: Table) -> Iterator[Suspect]:
    for place in count_columns(table) if table.lacks("per_hub") else ():
        mend = (
            f"a limit holds for each hub, not for all together; for as many at each, {_naming(table, 'per_hub')[12:]}"
        )
        if table.headings.table == "hubs":
            mend = "with several types, give the table of vehicles the columns hub and per_hub"
        yield Suspect(place, "a number of vehicles", mend)


def _further_rooms(table: Table, loads: list[Table]) -> Iterator[Suspect]:
    """A limit in a dimension in which there are loads. Beside a capacity with no unit, those must be unread too."""
    limited = {dimension_in(table.label(key)) for key in ("capacity", "volume_capacity") if key in table}
    headings = (one for own in loads for one in (own.unread_columns().values() if "" in limited else own.header))
    offered = {_dimension(heading, key) for heading in headings for key in ("demand", "supply", "amount")}
    for place, heading in table.unread_columns().items():
        if _dimension(heading, "capacity") in offered - limited - {""} and table.has_numbers(place):
            mend = "a vehicle has two limits on its load, and a hub one"
            if "volume_capacity" in table.headings.known and table.lacks("volume_capacity"):
                mend = f"{_naming(table, 'volume_capacity')}, and its loads in columns.customers.demand_volume"
            yield Suspect(place, "a further limit on the load", mend)


def _dimension(heading: str, key: str) -> str:
    """That of `Capacity 2` is 2. Empty if the column cannot be this key."""
    name, number = re.fullmatch(r"(.*?)[\s_]*(\d?)", heading, re.S).groups()  # type: ignore[union-attr]
    if could_be(key, heading):
        return dimension_in(heading)
    return number if number and could_be(key, name) else ""


def _types(customers: Table, types: Mapping[str, int]) -> Iterator[Suspect]:
    for place, heading in customers.unread_columns().items() if len(types) > 1 and customers.lacks("vehicles") else ():
        names = [name.strip() for text in customers.sample(place) for name in re.split("[,;|]", text)]
        if (
            not _OF_TODAY.search(spaced(heading))
            and mostly(Ids(types).__contains__, names)
            and not customers.has_numbers(place)
        ):
            yield Suspect(place, "the vehicles that may visit each customer", _naming(customers, "vehicles"))


def _rival_loads(table: Table, dimensions: Dimensions) -> Iterator[Suspect]:
    """Where nothing tells in which dimension the capacity is, a guess between two would be a toss of a coin."""
    key = next((key for key in NAMES if key in table.guessed and key != "supply"), None)
    if key is None or dimensions.first or _NAMED_AS_A_LOAD.search(spaced(table.label(key))):
        return
    own = dimension_in(table.label(key))
    for place, heading in table.unread_columns().items():
        other = dimension_in(heading)
        if (
            could_be(key, heading)
            and other not in ("", own)
            and table.has_numbers(place)
            and {own, other} & {WEIGHT, VOLUME}
        ):
            mend = (
                f"add the unit to the vehicles' capacity, or name the right one in columns.{table.headings.table}.{key}"
            )
            yield Suspect(place, f"the {key} as much as {table.label(key)!r} does", mend)

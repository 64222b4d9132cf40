"""Which row is a table's header, and which of its cells heads which of our columns."""

import difflib
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from ...errors import listing
from ...questions import is_among
from ..ids import folded
from ..units import TIME
from .grid import HeaderScore, Headings, key_of, keys_of, text_of
from .names import Aliases, dimension_in, fits_as_a_bound, guess, is_a_least

_WIDEST_GUESSED = 200  # a wider row is a matrix's
_EXACT, _GUESSED = 3, 2  # what a heading adds to a row's score
RIVALS = {"lat": "y", "lon": "x", "y": "lat", "x": "lon"}  # a guess never changes the kind of coordinates


class Header(NamedTuple):
    cells: list[str]
    keys: list[str]
    places: dict[str, int]
    guessed: dict[str, int]


def header_of(row: Sequence[Any], headings: Headings, ids: Collection[str] = ()) -> Header:
    """A column that the user states comes first, then an exact name, and then an everyday one."""
    cells = list(map(text_of, row))
    keys = keys_of(cells, headings.hours)
    stated = {ours: place for ours, own in headings.stated.items() if (place := _find(own, cells, keys)) is not None}
    taken = {*stated.values(), *ignored_in(cells, headings)}
    taken |= {place for place, key in enumerate(keys) if _is_another_bound(key, cells[place], headings)}
    chosen = _by_dimension(cells, keys, headings, taken) if len(cells) <= _WIDEST_GUESSED else {}
    stated, taken = stated | chosen, taken | {*chosen.values()}
    places = stated | {
        key: place
        for place, key in enumerate(keys)
        if key in headings.known and key not in (*headings.stated, *chosen) and place not in taken
    }
    doubtful = [key for key, amount in headings.volumes.items() if key not in stated and amount not in places]
    places = {key: place for key, place in places.items() if key not in doubtful}
    wanted = {
        ours: others
        for ours, others in {**dict.fromkeys(doubtful, ""), **headings.aliases}.items()
        if ours in headings.known and ours not in (*places, *headings.stated) and RIVALS.get(ours) not in places
    }
    guessed = {}
    if wanted and len(cells) <= _WIDEST_GUESSED:
        worded = {place: cell for place, cell in enumerate(cells) if any(map(str.isalpha, cell))}
        taken |= {*places.values()}
        free = {place: cell for place, cell in worded.items() if place not in taken and cell not in ids}
        guessed = _guessed(free, wanted, headings) if free else {}
    guessed = {key: place for key, place in guessed.items() if not _is_another_bound(key, cells[place], headings)}
    told = {key: place for key, place in guessed.items() if keys[place] != key or key not in doubtful}
    return Header(cells, keys, places | guessed, told | {key: at for key, at in chosen.items() if keys[at] != key})


def _is_another_bound(key: str, heading: str, headings: Headings) -> bool:
    return key in headings.units and not fits_as_a_bound(key, heading, headings.units[key] == TIME)


def ignored_in(cells: list[str], headings: Headings) -> list[int]:
    named = enumerate(cells) if headings.ignored else ()
    return [place for place, cell in named if is_among(cell or f"column {place + 1}", headings.ignored)]


def _by_dimension(cells: list[str], keys: list[str], headings: Headings, taken: Collection[int]) -> dict[str, int]:
    """A column under our own name is passed over only if it says that it has another dimension."""
    chosen: dict[str, int] = {}
    for key, (dimension, names) in headings.dimensions.items():
        is_bare = any(own == key and not dimension_in(cell) for own, cell in zip(keys, cells, strict=True))
        if key in headings.known and key not in headings.stated and not is_bare:
            free = {place: cell for place, cell in enumerate(cells) if place not in (*taken, *chosen.values())}
            worded = {place: cell for place, cell in free.items() if cell[:1].isalpha() and not is_a_least(cell, False)}
            fitting = {place: cell for place, cell in worded.items() if dimension_in(cell) == dimension}
            chosen |= guess(fitting, {key: names}, headings.nouns)
    return chosen


def _guessed(free: dict[int, str], wanted: Aliases, headings: Headings) -> dict[str, int]:
    def among(keys: Collection[str], taken: dict[str, int]) -> dict[str, int]:
        left = {place: cell for place, cell in free.items() if place not in taken.values()}
        return guess(left, {key: wanted[key] for key in keys}, headings.nouns)

    volumes = [key for key in wanted if key in headings.volumes]
    found = among([key for key in wanted if key not in volumes], {})
    if headings.wants_volumes:
        found |= among([key for key in found if key in headings.volumes.values()], among(volumes, {}))
    return found | among(volumes, found)


def _find(name: str, cells: list[str], keys: list[str]) -> int | None:
    """As written, or else without its unit."""
    alike = [place for place, cell in enumerate(cells) if folded(cell) == folded(name)]
    alike = alike or [place for place, key in enumerate(keys) if key == key_of(name)]
    return alike[0] if len(alike) == 1 else None


def scoring(headings: Headings, ids: Collection[str] = ()) -> HeaderScore:
    """A header has the most known headings or, in a matrix, the most ids after its corner."""

    def score(row: Sequence[Any]) -> int:
        header = header_of(row, headings, ids)
        known = _EXACT * (len(header.places) - len(header.guessed)) + _GUESSED * len(header.guessed)
        if len(header.places) >= 3 or not ids:  # surely a list, though the numbers in its rows may look like ids
            return known + _EXACT * len(ids)
        return max(known, _EXACT * sum(one in ids for one in {*header.cells[1:]}))

    return score


def mapping_hint(headings: Headings, key: str) -> str:
    return f"; name its column in the setting columns.{headings.table}.{key}" if headings.aliases else ""


def faults_in(header: Header, headings: Headings) -> Iterator[str]:
    found = listing(filter(None, header.cells), 10)
    for key, own in headings.stated.items():
        if key not in header.places and own.casefold() != "none":
            yield f"columns.{headings.table}.{key} is {own!r}, but there is no one such column; found: {found}"
    absent = [key for key in headings.known if key not in header.places]
    for place in sorted({*unread(header)} - {*ignored_in(header.cells, headings)}):
        if (key := header.keys[place]) in header.places:
            if key not in headings.stated and not _is_passed_over(key, header.cells[place], headings):
                yield f"there are two columns {key}{mapping_hint(headings, key)}"
        elif not headings.aliases and (meant := difflib.get_close_matches(key, absent, 1, 0.82)):  # in a plan
            yield f"unknown column {header.cells[place]!r}; did you mean {meant[0]!r}?"


def _is_passed_over(key: str, heading: str, headings: Headings) -> bool:
    is_other = key in headings.dimensions and dimension_in(heading) not in ("", headings.dimensions[key][0])
    return is_other or _is_another_bound(key, heading, headings)


def unread(header: Header) -> list[int]:
    return [place for place, key in enumerate(header.keys) if key and place not in header.places.values()]

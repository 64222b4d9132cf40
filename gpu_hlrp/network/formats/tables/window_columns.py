"""Windows in tables: in two columns or in one, with dates, and over midnight."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....io.calendar import ends_of_window, hours_of, is_on_a_clock, moment_in
from ....io.faults import MOST_IN_A_COLUMN
from ....io.tables.names import guess
from ....io.tables.table import UNLIMITED, Table
from ....questions import Answer
from ...model.instance import ALWAYS, SIDE_NAMES, ends_too_soon
from .everyday_names import LOOSE_WINDOW_COLUMNS, WHOLE_WINDOWS, WINDOW_COLUMNS, WINDOW_ENDS
from .site_headings import WINDOW, WINDOWS

RELEASE = "release_time"

_DAY = 24
_LONGEST_NIGHT, _LONGEST_BARE_NIGHT = 16, 8  # hours. A longer window that ends before it starts is more likely a slip
_SIDES = tuple(f"{side}_" for side in SIDE_NAMES)
_ALL_DAY = "24/7", "24h", "24 h", "any", "anytime", "any time", "all day", "none", "n/a", "-"


def mostly(test: Callable[[str], object], texts: Sequence[str]) -> bool:
    return 2 * sum(map(bool, map(test, texts))) > sum(text.casefold() not in _ALL_DAY for text in texts)


def holds_clock_times(texts: Sequence[str]) -> bool:
    """A spreadsheet's dates are all at midnight."""
    return mostly(is_on_a_clock, texts) and not all((moment := moment_in(text)) and not moment.hours for text in texts)


def _window_columns_among(table: Table) -> dict[str, int]:
    """Those that are not read so far, by our key."""
    unread = table.unread_columns()
    ranges = {place: name for place, name in unread.items() if mostly(ends_of_window, table.sample(place))}
    clocks = {place: name for place, name in unread.items() if holds_clock_times(table.sample(place))}
    times = clocks | {place: name for place, name in unread.items() if table.has_numbers(place)}

    def lacking(aliases: Mapping[str, str]) -> dict[str, str]:
        return {key: own for key, own in aliases.items() if key in table.headings.known and table.lacks(key)}

    names = {end: f"{WINDOW_COLUMNS[end]}, {LOOSE_WINDOW_COLUMNS[end]}" for end in WINDOW}
    found = guess(times, lacking(names))
    for side in _SIDES:
        own = {side + end: ", ".join(side + name.strip() for name in names[end].split(",")) for end in WINDOW}
        found |= guess({place: name for place, name in times.items() if place not in found.values()}, lacking(own))
    paired = guess(times, lacking(WINDOW_ENDS)) | found
    has_both = all(end in paired or end in table for end in WINDOW)
    if has_both and (found or clocks or any(end in table for end in WINDOW)):
        found = paired
    has_ends = any(key in table or key in found for key in WINDOWS)
    return found if has_ends else guess(ranges, lacking(WHOLE_WINDOWS))


def find_windows(table: Table) -> None:
    """Gives each window's start and end a column."""
    for key, place in _window_columns_among(table).items():
        table.read_as(key, place)
    split_windows(table)


def split_windows(table: Table) -> None:
    for key in filter(table.__contains__, WHOLE_WINDOWS):
        _split(table, key)


def _split(table: Table, key: str) -> None:
    codes, texts = table.coded(key)
    ends = [("", "") if text.casefold() in ("", *_ALL_DAY) else ends_of_window(text) for text in texts]
    for code in [code for code, own in enumerate(ends) if own is None][:MOST_IN_A_COLUMN]:
        table.fault(int((codes == code).argmax()), key, f"{texts[code][:40]!r} is not one window, such as 8:00-12:00")
    for end, cells in zip(("start", "end"), np.array([own or ("", "") for own in ends], object)[codes].T, strict=True):
        if f"{key}_{end}" in table:
            table.fault(None, key, f"the column {table.label(f'{key}_{end}')!r} gives that window too; keep one")
        else:
            table.add_column(f"{key}_{end}", table.label(key), cells)


class Windows(NamedTuple):
    """Each is None where its table states none."""

    customers: np.ndarray | None = None  # [side, row, opens or closes]
    hubs: np.ndarray | None = None  # [row, opens or closes]
    vehicles: np.ndarray | None = None  # likewise
    releases: np.ndarray | None = None  # [row]. They are on the windows' clock, with its dates and its night


def read_windows(hubs: Table | None, customers: Table, vehicles: Table | None, is_daily: bool) -> Windows:
    """If they hold for every day, their dates are left out."""
    tables = (customers, _SIDES), (hubs, ("",)), (vehicles, ("",))
    dated = _dated_hours([table for table, _ in tables if table], is_daily)
    found = [_windows(table, prefixes, dated) if table else None for table, prefixes in tables]
    morning = _join_the_night(
        [(table, windows) for (table, _), windows in zip(tables, found, strict=True) if table and windows is not None]
    )
    releases = customers.hours(RELEASE, np.nan, words=dated) if RELEASE in customers else None
    if releases is not None:
        releases = (
            None if np.isnan(releases).all() else np.nan_to_num(releases + _DAY * (releases > 0) * (releases < morning))
        )
    of_hubs, of_vehicles = (None if windows is None else windows[0] for windows in found[1:])
    return Windows(found[0], of_hubs, of_vehicles, releases)


def _dated_hours(tables: list[Table], is_daily: bool) -> dict[str, float]:
    texts = (text for table in tables for key in (*WINDOWS, RELEASE) if key in table for text in table.coded(key)[1])
    moments = {text.casefold(): moment for text in texts if len(text) > 10 and (moment := moment_in(text))}
    if not moments or is_daily:
        return {text: moment.hours for text, moment in moments.items()}
    if max(hours := hours_of(moments.values())) > 1.5 * _DAY:
        tables[0].ask(
            f"the windows run over {int(max(hours) // _DAY) + 1} days; to plan each by itself, add a column period",
            Answer.confirming("a route may last for days, unless max_duration limits it", "long routes"),
        )
    return dict(zip(moments, hours, strict=True))


def _windows(table: Table, prefixes: Sequence[str], dated: Mapping[str, float]) -> np.ndarray | None:
    """[prefix, row, opens or closes]. A cell for one direction comes before that for both."""
    columns = {prefix + end for prefix in ("", *prefixes) for end in WINDOW}
    cells = {
        column: table.hours(column, np.nan, words={**dated, **(UNLIMITED if column.endswith("end") else {})})
        for column in sorted(columns)
        if column in table
    }
    if all(np.isnan(values).all() for values in cells.values()):
        return None
    windows = np.tile(ALWAYS, (len(prefixes), len(table), 1))
    for window, prefix in zip(windows, prefixes, strict=True):
        for place, end in enumerate(WINDOW):
            for column in filter(cells.__contains__, (end, prefix + end)):
                np.copyto(window[:, place], cells[column], where=~np.isnan(cells[column]))
        slips = 0
        for row in np.flatnonzero(window[:, 0] > window[:, 1]).tolist():
            column = own if table.text(row, own := prefix + WINDOW[1]) else WINDOW[1]
            if not _is_a_night(window[row], table.text(row, column)) and (slips := slips + 1) <= MOST_IN_A_COLUMN:
                table.fault(row, column, ends_too_soon(*window[row]))
    return windows


def _is_a_night(window: np.ndarray, text: str) -> bool:
    start, end = map(float, window)
    if not is_on_a_clock(text):
        return start < _DAY and end + _DAY - start <= _LONGEST_BARE_NIGHT
    return start < _DAY and (end == 0 or (start >= _DAY / 2 and end + _DAY - start <= _LONGEST_NIGHT))


def _join_the_night(found: list[tuple[Table, np.ndarray]]) -> float:
    """If some window passes midnight, those before a pause in which none is open are tomorrow's. Returns its start."""
    overnight = [
        table for table, windows in found if (windows[..., 0] > windows[..., 1]).any(where=windows[..., 1] > 0)
    ]
    for _, windows in found:
        windows[..., 1] += _DAY * (windows[..., 0] > windows[..., 1])
    if not overnight:
        return 0.0
    every = np.concatenate([windows.reshape(-1, 2) for _, windows in found])
    morning = _start_of_the_day(
        np.unique(every[(every[:, 1] - every[:, 0] < _DAY - 0.1) & (every[:, 0] < _DAY)], axis=0)
    )
    for _, windows in found:
        is_all_day = (windows[..., 1] - windows[..., 0] >= _DAY - 0.1) & (windows[..., 0] == 0)
        windows[(windows[..., 0] < morning) & (windows[..., 1] <= morning)] += _DAY
        windows[is_all_day, 1] += _DAY
    later = f", and so are the windows that end by {int(morning)}:{round(morning % 1 * 60):02}" * bool(morning)
    overnight[0].note(f"a window that ends before it starts is read as ending on the next day{later}")
    return morning


def _start_of_the_day(windows: np.ndarray) -> float:
    """The start of the longest pause between these windows, or 0 if they have none."""
    last = windows[:, 1].max() - _DAY
    closed_from = np.maximum.accumulate(np.append(last, windows[:-1, 1]))
    pauses = windows[:, 0] - closed_from
    return float(closed_from[pauses.argmax()]) if pauses.max() > 0 else 0.0

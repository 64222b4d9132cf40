"""Checks what was read from tables against itself, where a number without a unit may be in an unlikely one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....geometry import NO_ROAD
from ....io.faults import refuse
from ....io.tables.book import Book
from ....io.units import LENGTH, TIME, unit_named
from ...model.instance import Instance

_DAY = 24
_ROAD_SPEEDS = 5, 130  # km or miles an hour
_SAMPLED_SITES = 300
_UNIX_SECONDS = 1.1e9, 4e9  # the years 2004 to 2096
# Hours, from which a bare number is doubtful, and from which it is refused:
_SERVICE, _WINDOW_END = (3, 5), (72, 200)


class _Doubt(NamedTuple):
    text: str
    is_sure: bool


def made_plausible(instance: Instance, book: Book) -> Instance:
    """A file that says it is in hours, or that we wrote, is only warned of."""
    doubts = list(_about_lengths(instance, book))
    if _runs_on_hours(instance, book):
        instance = _without_unix_times(instance, book)
        doubts += _about_times(instance, book.units.bare_times)
    unit = unit_named(instance.units.time_unit or "")
    if not book.stated_mark and not (unit and unit.measure == TIME and unit.name == "h"):
        refuse(doubt.text for doubt in doubts if doubt.is_sure)
    book.notes += [doubt.text for doubt in doubts]
    return instance


def _runs_on_hours(instance: Instance, book: Book) -> bool:
    speed = book.choices.scenario.get("speed", instance.vehicle.speed)
    is_a_day = instance.vehicle.max_duration <= _DAY or 0 < _latest(instance) <= _DAY
    is_on_roads = book.units.unit_of(LENGTH) in ("km", "mi") or is_a_day
    is_driven = instance.travel_times is None and _ROAD_SPEEDS[0] <= speed <= _ROAD_SPEEDS[1] and is_on_roads
    return book.units.has_hours or is_driven


def _latest(instance: Instance) -> float:
    ends = [own[..., 1].ravel() for own in (instance.windows, instance.hubs.window) if own is not None]
    return float(max((own.max(initial=0, where=own < NO_ROAD) for own in ends), default=0))


def _without_unix_times(instance: Instance, book: Book) -> Instance:
    """They become hours since the midnight before the first, in UTC."""
    given = [own for own in (instance.windows, instance.hubs.window) if own is not None]
    times = np.concatenate([own[(own > 0) & (own < np.inf)] for own in given]) if given else np.zeros(0)
    for per_hour in (3600, 3_600_000) if times.size else ():
        if _UNIX_SECONDS[0] <= times.min() / per_hour * 3600 and times.max() / per_hour * 3600 <= _UNIX_SECONDS[1]:
            midnight = times.min() // (_DAY * per_hour) * _DAY * per_hour
            windows, hubs = (
                None if own is None else np.maximum(own - midnight, 0) / per_hour
                for own in (instance.windows, instance.hubs.window)
            )
            book.notes.append("the windows are read as Unix times, and count in hours from midnight in UTC")
            return replace(instance, windows=windows, hubs=instance.hubs._replace(window=hubs))
    return instance


def _typical(values: np.ndarray | None) -> float:
    values = np.zeros(0) if values is None else values[(values > 0) & (values < NO_ROAD)]
    return float(np.median(values)) if values.size else 0.0


def _about_times(instance: Instance, bare: dict[str, str]) -> Iterator[_Doubt]:
    def doubt(key: str, finding: str, is_seconds: bool, is_sure: bool) -> _Doubt:
        unit, word = ("s", "seconds") if is_seconds else ("min", "minutes")
        mend = f"if it is in {word}, add ({unit}) to its heading, and if in hours, (h)"
        return _Doubt(f"{bare[key]} has no unit, so {finding}; {mend}", is_sure)

    shift, latest = max(vehicle.max_duration for vehicle in instance.vehicles), _latest(instance)
    day = min(shift, latest or np.inf)
    if "service_time" in bare and (service := _typical(instance.service_time)) >= min(_SERVICE[0], day):
        finding = f"the service_time of a typical stop is {service:g} hours"
        yield doubt("service_time", finding, service >= 120, service >= min(_SERVICE[1], day))
    for key in (key for key in bare if "window" in key):
        windows = instance.hubs.window if key.startswith("hubs") else instance.windows
        times = np.zeros(0) if windows is None else windows[..., int(key.endswith("end"))]
        is_open_ended = len(np.unique(times[times < NO_ROAD])) == 1 and f"{_typical(times):.0f}".strip("9") in (
            "",
            "1000",
        )
        if (time := _typical(times)) > _WINDOW_END[0] and not is_open_ended:
            finding = f"a typical window is at {time:g} hours, and not at a time such as 8:30"
            yield doubt(key, finding, time > 2400, time > _WINDOW_END[1])
        elif key.endswith("start") and time > 0.2 and 0 < latest <= 1:
            mend = "if they are a spreadsheet's parts of a day, add (days) to both ends' headings, and if in hours, (h)"
            yield _Doubt(f"{bare[key]} has no unit, so all windows end by 1:00; {mend}", True)
    if "max_duration" in bare and 100 <= shift < np.inf and shift % 10 == 0 and shift != 1000:
        yield doubt(
            "max_duration", f"a shift is {shift:g} hours", shift > 1440, shift % 30 == 0 or 0 < latest <= 2 * _DAY
        )
    if "travel_times" in bare and instance.travel_times is not None:
        sites = _sample(instance)
        time = _typical(instance.travel_times[np.ix_(sites, sites)])
        speed = _typical(instance.geometry.distance(sites[:, None], sites)) / (time or np.inf)
        is_slow = instance.distance_unit in ("km", "mi") and 0 < speed < _ROAD_SPEEDS[0] / 2
        if is_slow or time > day:
            yield doubt(
                "travel_times", f"a typical leg takes {time:g} hours", speed < 0.05 if is_slow else time > 600, True
            )


def _sample(instance: Instance) -> np.ndarray:
    count = instance.hub_count + instance.customer_count
    return np.arange(0, count, -(-count // _SAMPLED_SITES))


def _about_lengths(instance: Instance, book: Book) -> Iterator[_Doubt]:
    """Where a rate or a speed is by the km or the mile, and the distances do not say."""
    geometry, unit, sites = instance.geometry, book.units.unit_of(LENGTH), _sample(instance)
    if unit not in ("km", "mi") or geometry.points is None or not (where := book.units.bare_distances):
        return
    length = _typical(geometry.distance(sites[:, None], sites))
    if geometry.matrix is None and geometry.metric != "sphere" and length > 3000:
        yield _Doubt(
            f"x and y have no unit, so typical sites are {length:,.0f} {unit} apart; if in metres, add (m)", False
        )
    if geometry.matrix is not None and geometry.metric == "sphere":
        crow = _typical(geometry._replace(matrix=None).distance(sites[:, None], sites)) / (1.609 if unit == "mi" else 1)
        if crow and not 0.9 < length / crow < 300:
            likely = "(m)" if length > crow else "(mi)"
            finding = f"in {unit}, its roads are {length / crow:.3g} times as long as straight lines"
            yield _Doubt(
                f"{where} has no unit, and {finding}; add {likely}, or the right unit, to its heading", length > crow
            )

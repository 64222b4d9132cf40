"""Checks what was read from tables against itself, where a number without a unit may be in an unlikely one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....geometry import NO_ROAD
from ....io.tables.book import Book
from ....io.units import LENGTH, unit_named
from ....questions import Answer, Question
from ...model.instance import Instance

_DAY = 24
_ROAD_SPEEDS = 5, 130  # km or miles an hour
_SAMPLED_SITES = 300
_UNIX_SECONDS = 1.1e9, 4e9  # the years 2004 to 2096
_SERVICE, _WINDOW_END = 3, 72  # hours, from which a bare number is doubtful
_UNITS = {"s": "seconds", "min": "minutes", "h": "hours", "days": "a spreadsheet's parts of a day"}


def made_plausible(instance: Instance, book: Book) -> Instance:
    """Tables that we wrote state their decimal mark. They always open, so their questions wait for a search."""
    questions = list(_about_lengths(instance, book))
    if _runs_on_hours(instance, book):
        instance, unit = _without_unix_times(instance, book), unit_named(instance.units.time_unit or "")
        questions += [] if unit and unit.name == "h" else _about_times(instance, book.units.bare_times)
    book.questions += [one._replace(may_wait=bool(book.stated_mark)) for one in questions]
    return instance


def _runs_on_hours(instance: Instance, book: Book) -> bool:
    speed = book.choices.scenario.get("speed", instance.vehicle.speed)
    is_a_day = instance.vehicle.max_duration <= _DAY or 0 < _latest(instance) <= _DAY
    is_on_roads = book.units.unit_of(LENGTH) in ("km", "mi") or is_a_day
    is_driven = instance.travel_times is None and _ROAD_SPEEDS[0] <= speed <= _ROAD_SPEEDS[1] and is_on_roads
    return book.units.has_hours or is_driven


def _windows(instance: Instance) -> dict[str, np.ndarray | None]:
    """By table."""
    shifts = np.array([vehicle.window for vehicle in instance.vehicles], float)
    return {"customers": instance.windows, "hubs": instance.hubs.window, "vehicles": shifts}


def _latest(instance: Instance) -> float:
    ends = [own[..., 1].ravel() for own in _windows(instance).values() if own is not None]
    return float(max((own.max(initial=0, where=own < NO_ROAD) for own in ends), default=0))


def _without_unix_times(instance: Instance, book: Book) -> Instance:
    """They become hours since the midnight before the first, in UTC."""
    clocks = *_windows(instance).values(), instance.release_time
    given = [own for own in clocks if own is not None]
    times = np.concatenate([own[(own > 0) & (own < np.inf)] for own in given]) if given else np.zeros(0)
    for per_hour in (3600, 3_600_000) if times.size else ():
        if _UNIX_SECONDS[0] <= times.min() / per_hour * 3600 and times.max() / per_hour * 3600 <= _UNIX_SECONDS[1]:
            midnight = times.min() // (_DAY * per_hour) * _DAY * per_hour
            windows, hubs, shifts, releases = (
                None if own is None else np.maximum(own - midnight, 0) / per_hour for own in clocks
            )
            assert shifts is not None
            hours = zip(instance.vehicles, shifts.tolist(), strict=True)
            vehicles = tuple(vehicle._replace(window=(start, end)) for vehicle, (start, end) in hours)
            instance = replace(instance, vehicles=vehicles, release_time=releases)
            book.notes.append("the windows are read as Unix times, and count in hours from midnight in UTC")
            return replace(instance, windows=windows, hubs=instance.hubs._replace(window=hubs))
    return instance


def _typical(values: np.ndarray | None) -> float:
    values = np.zeros(0) if values is None else values[(values > 0) & (values < NO_ROAD)]
    return float(np.median(values)) if values.size else 0.0


def _about_times(instance: Instance, bare: dict[str, str]) -> Iterator[Question]:
    def ask(key: str, finding: str, likely: str) -> Question:
        setting = f"settings.{'window' if 'window' in key else key}_unit"
        answers = [Answer(f"it is in {_UNITS[unit]}", {setting: unit}) for unit in (likely, "h")]
        return Question(f"{bare[key]} has no unit, so {finding}", answers)

    shift, latest = max(vehicle.max_duration for vehicle in instance.vehicles), _latest(instance)
    day = min(shift, latest or np.inf)
    if "service_time" in bare and (service := _typical(instance.service_time)) >= min(_SERVICE, day):
        finding = f"the service_time of a typical stop is {service:g} hours"
        yield ask("service_time", finding, "s" if service >= 120 else "min")
    if "reload_time" in bare and (pause := max(one.reload_time for one in instance.vehicles)) >= min(_SERVICE, day):
        yield ask("reload_time", f"a reload takes {pause:g} hours", "s" if pause > 240 else "min")
    if "release_time" in bare and (release := _typical(instance.release_time)) > min(_WINDOW_END, latest or np.inf):
        yield ask("release_time", f"a typical release is at {release:g} hours", "s" if release > 2400 else "min")
    for key in (key for key in bare if "window" in key):
        windows = _windows(instance).get(key.partition(".")[0], instance.windows)
        times = np.zeros(0) if windows is None else windows[..., int(key.endswith("end"))]
        time, are_equal = _typical(times), len(np.unique(times[times < NO_ROAD])) == 1
        if time > _WINDOW_END and not (are_equal and f"{time:.0f}".strip("9") in ("", "1000")):  # which mean no end
            finding = f"a typical window is at {time:g} hours, and not at a time such as 8:30"
            yield ask(key, finding, "s" if time > 2400 else "min")
        elif key.endswith("start") and time > 0.2 and 0 < latest <= 1:
            yield ask(key, "all windows end by 1:00", "days")
    if "max_duration" in bare and 100 <= shift < np.inf and shift % 10 == 0 and shift != 1000:
        yield ask("max_duration", f"a shift is {shift:g} hours", "s" if shift > 1440 else "min")
    if "travel_times" in bare and instance.travel_times is not None:
        sites = _sample(instance)
        time = _typical(instance.travel_times[np.ix_(sites, sites)])
        speed = _typical(instance.geometry.distance(sites[:, None], sites)) / (time or np.inf)
        is_slow = instance.distance_unit in ("km", "mi") and 0 < speed < _ROAD_SPEEDS[0] / 2
        if is_slow or time > day:
            is_seconds = speed < 0.05 if is_slow else time > 600
            yield ask("travel_times", f"a typical leg takes {time:g} hours", "s" if is_seconds else "min")


def _sample(instance: Instance) -> np.ndarray:
    count = instance.hub_count + instance.customer_count
    return np.arange(0, count, -(-count // _SAMPLED_SITES))


def _about_lengths(instance: Instance, book: Book) -> Iterator[Question]:
    """Where a rate or a speed is by the km or the mile, and the distances do not say."""
    geometry, unit, sites = instance.geometry, book.units.unit_of(LENGTH), _sample(instance)
    if unit not in ("km", "mi") or geometry.points is None or not (where := book.units.bare_distances):
        return
    length = _typical(geometry.distance(sites[:, None], sites))

    def ask(finding: str, likely: str) -> Question:
        others = [Answer(f"they are in {likely}", {"settings.distance_unit": likely})]
        answers = [*others * (LENGTH not in book.units.settings), Answer.confirming(f"they are in {unit}", "lengths")]
        return Question(f"{finding}; add ({likely}), or the right unit, to the heading", answers)

    if geometry.matrix is None and geometry.metric != "sphere" and length > 3000:
        yield ask(f"x and y have no unit, so typical sites are {length:,.0f} {unit} apart", "m")
    if geometry.matrix is not None and geometry.metric == "sphere":
        crow = _typical(geometry._replace(matrix=None).distance(sites[:, None], sites)) / (1.609 if unit == "mi" else 1)
        if crow and not 0.9 < length / crow < 300:
            finding = f"in {unit}, its roads are {length / crow:.3g} times as long as straight lines"
            yield ask(f"{where} has no unit, and {finding}", "m" if length > crow else "mi")

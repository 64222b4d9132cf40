"""What a network states that its author may not have meant. A scenario can mend some of it, so a search asks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....engine.site_questions import about_sites, sample_of_sites, share_of_zeros
from ....errors import listing
from ....geometry import NO_ROAD
from ....questions import Answer, Question
from . import Instance

_FAR = 0.15  # of a typical distance


def questions(instance: Instance) -> Iterator[Question]:
    # Beside a matrix no place is judged, and the whole of it would be a copy.
    geometry = instance.whole_geometry if instance.geometry.matrix is None else instance.geometry
    yield from about_sites(geometry, instance.site_name, instance.reading.headings)
    yield from _about_a_zero(instance)
    yield from _about_free_hubs(instance)
    yield from _about_times(instance)
    yield from _about_periods(instance) if instance.periods else ()


def _is_given(instance: Instance, setting: str) -> bool:
    return setting in instance.scenario or f"settings.{setting}" in instance.reading.headings


def _about_a_zero(instance: Instance) -> Iterator[Question]:
    """Two sites that are 0 apart should be about as far from any third. A way home may well be free."""
    if (matrix := instance.geometry.matrix) is None:
        return
    is_zero, hubs = matrix == 0, instance.hub_count
    np.fill_diagonal(is_zero, False)
    is_zero[:hubs, :hubs] &= bool(instance.flow_count) and is_zero[:hubs, :hubs].sum() != hubs * (hubs - 1)
    for ways in is_zero[hubs:, :hubs], is_zero[:hubs, hubs:].T:
        ways[:, ways.all(axis=0)] = False
    origins = np.flatnonzero(is_zero.any(axis=1))
    for origin in origins[sample_of_sites(len(origins))].tolist() if len(origins) else ():
        for destination in np.flatnonzero(is_zero[origin])[:3].tolist():
            one, other = np.delete(matrix[[origin, destination]], [origin, destination], axis=1)
            is_road = (one < NO_ROAD) & (other < NO_ROAD)
            if is_road.any() and np.median(np.abs(one - other)[is_road]) > _FAR * np.median(one[is_road]) > 0:
                pair = f"from {instance.site_name(origin)} to {instance.site_name(destination)}"
                mend = "if there is no road, write no road in the distances, or in JSON null"
                text = f"the distance {pair} is 0, though they lie far apart; {mend}"
                yield Question(text, [Answer.confirming("all distances of 0 are right", "zeros")])
                return


def _about_free_hubs(instance: Instance) -> Iterator[Question]:
    hubs = instance.hubs
    are_free = instance.open_hubs is None and not hubs.by_size("fixed_cost").any() and not hubs.required.all()
    if are_free and not _is_given(instance, "hub_fixed_cost") and instance.customer_count > 2 and _are_own(instance):
        answers = (
            Answer("the number of open hubs is", {"scenario.open_hubs": "2"}, is_example=True),
            Answer("the fixed cost of each hub is", {"scenario.hub_fixed_cost": "100"}, is_example=True),
        )
        yield Question("every customer's site is a candidate, and hubs are free, so each can be its own hub", answers)


def _are_own(instance: Instance) -> bool:
    """Benchmarks number both hubs and customers from 1, so the ids alone do not tell."""
    hubs = {name: number for number, name in enumerate(instance.hub_ids)}
    if not {*instance.customer_ids} <= {*hubs}:
        return False
    own = np.array([hubs[name] for name in instance.customer_ids])
    return not instance.geometry.distance(own, instance.hub_count + np.arange(instance.customer_count)).any()


def _about_times(instance: Instance) -> Iterator[Question]:
    """Benchmarks have a speed of 1, but no units."""
    if instance.travel_times is not None:
        if (share := share_of_zeros(instance.travel_times, instance.geometry.points)) == 1:
            yield Question(f"{share:.0%} of the travel times are 0", [Answer.confirming("they are right", "zeros")])
        return
    slow = [one for one in instance.vehicles if one.speed == 1 and (one.time_cost or instance.has_time_limits)]
    is_stated = "vehicles.speed" in instance.reading.headings and all(one.speed == 1 for one in instance.vehicles)
    if (
        slow
        and (instance.distance_unit or instance.reading.needs_speed)
        and not (is_stated or _is_given(instance, "speed"))
    ):
        group = "settings" if instance.reading.columns else "scenario"  # a setting keeps the speeds of other types
        unit = instance.distance_unit or "unit of distance"
        answers = (
            Answer("the speed is", {f"{group}.speed": "50"}, is_example=True),
            Answer.confirming(f"each {unit} takes a unit of time", "speed"),
        )
        yield Question(f"times count, but there is no speed for {listing(map(instance.vehicle_name, slow))}", answers)


def _about_periods(instance: Instance) -> Iterator[Question]:
    takers = [period.id for period in instance.periods if period.orders is None]
    has_own_loads = replace(instance, periods=()).served.any()
    if has_own_loads and not takers:
        text = "some loads or flows name no period, while every period has its own"
        yield Question(text, [Answer.confirming("plan without them", "undated loads")])
    if takers and not has_own_loads:
        text = f"these periods have no loads at all: {listing(takers)}"
        yield Question(text, [Answer.confirming("they count as idle days", "idle periods")])

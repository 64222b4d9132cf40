"""An instance with the distances and travel times of real roads."""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ...errors import InputError, InputWarning, counted, listing
from ...geometry import NO_ROAD, Geometry
from ...io.clock import PER_HOUR
from ...io.osrm import cache
from ...io.osrm.server import NONE, Server, points_of, side_by_side
from ...io.osrm.survey import Survey, Tables
from ...io.units import LENGTH, TIME, unit_named
from ...schema import Positive, Record, Units
from ..model.instance import MOST_MATRIX_SITES, Instance

_FAR = 250  # metres, from which a site that was moved to a road is named
_MOST_NAMED = 100
_METRES = {"km": 1000, "mi": 1609.344, "m": 1, "feet": 0.3048}
_SAMPLED_ORIGINS, _NEAR, _DISTANT = 40, 16, 8  # and the destinations of each, as a route's legs are mostly short


class RoadOptions(Record, frozen=True, kw_only=True):
    server: str
    max_snap: Positive  # metres
    timeout: Positive  # seconds
    cache: str | None  # a folder
    reuse: bool


def with_roads(
    instance: Instance, options: RoadOptions, progress: Callable[[float], None] = lambda _: None
) -> Instance:
    server, degrees = Server(options.server, options.timeout), degrees_of(instance)
    if len(degrees) > MOST_MATRIX_SITES:
        raise InputError(f"{too_many_sites(len(degrees), MOST_MATRIX_SITES)}; {fitted_offer(instance, server)}")
    (length, metres), (time, seconds) = _units_of(instance)
    points, site_of = np.unique(points_of(degrees), axis=0, return_inverse=True)
    with cache.opened(options.cache) as database:
        survey = Survey(server, database, points, options.reuse)
        survey.snap()
        try:
            doubts = list(_about_moves(instance, server, survey.found.moved[site_of.ravel()], options.max_snap))
        except InputError:
            survey.cache.end_run()  # the cure may be another map
            raise
        survey.complete(progress)
    sites = np.ix_(site_of.ravel(), site_of.ravel())
    distances, times = (
        np.where(legs == NONE, NO_ROAD, legs / (10 * unit))[sites]
        for legs, unit in zip(survey.found.legs, (metres, seconds), strict=True)
    )
    doubts += _about_islands(instance, distances)
    if len({vehicle.speed for vehicle in instance.vehicles}) > 1:
        doubts.append("the roads' travel times hold for all types of vehicle, so their speeds no longer count")
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=3)
    placed = replace(instance, geometry=Geometry(degrees, "sphere", distances), travel_times=times)
    placed = placed.with_sources(instance.sources) if instance.sources else placed
    return replace(placed.labelled(Units(distance_unit=length, time_unit=time)), warnings=(*doubts, *instance.warnings))


def degrees_of(instance: Instance) -> np.ndarray:
    """Of the hubs, the customers and the sources."""
    geometry = instance.whole_geometry
    if geometry.metric != "sphere" or geometry.points is None:
        raise InputError(f"{instance.name} needs lat and lon for every site, to be put on roads")
    return geometry.points


def _units_of(instance: Instance) -> tuple[tuple[str, float], tuple[str, float]]:
    """Those of its rates and limits: of length with the metres in it, and of time with the seconds."""
    length, time = (unit_named(label) for label in (instance.distance_unit or "km", instance.units.time_unit or "h"))
    if not (length and length.measure == LENGTH and time and time.measure == TIME):
        raise InputError("roads need a distance_unit such as km or mi, and a time_unit such as h or min")
    ends = [] if instance.windows is None else instance.windows[..., 1].ravel().tolist()
    limits = [one for one in (*ends, *(vehicle.max_duration for vehicle in instance.vehicles)) if one < np.inf]
    is_slow = any(vehicle.speed < 5 and vehicle.speed != 1 for vehicle in instance.vehicles)
    if not instance.units.time_unit and (is_slow or (limits and np.median(limits) > 72)):
        raise InputError(f"the times of {instance.name} do not look like hours; give their time_unit, as h, min or s")
    if instance.geometry.matrix is not None and not instance.units.distance_unit:
        raise InputError(f"the distances of {instance.name} have no unit; give it, as in distance_unit=km or mi")
    name = length.name if instance.geometry.matrix is not None else "km"  # which is what lat and lon gave
    return (name, _METRES[name]), (time.name, 3600 / PER_HOUR[time.name])


def _about_moves(instance: Instance, server: Server, moved: np.ndarray, most: float) -> Iterator[str]:
    """A server moves any point to a road without complaint, from however far."""
    sites = np.argsort(-moved, kind="stable")[: np.count_nonzero(moved > min(_FAR, most))]
    points, told = points_of(degrees_of(instance)), []
    for site in sites[:_MOST_NAMED].tolist():
        why = " (its own road is cut off)" if server.nearest(points[site]) < moved[site] / 2 else ""
        told.append(f"{instance.site_name(site)} by {moved[site]:,.0f} m{why}")
    told += [instance.site_name(site) for site in sites[_MOST_NAMED:].tolist()]
    if too_far := told[: np.count_nonzero(moved > most)]:
        raise InputError(
            f"{counted(len(too_far), 'site')} would be moved over max_snap={most:g} m to reach a road: "
            f"{listing(too_far, _MOST_NAMED)}; check lat, lon and the server's map, or raise max_snap"
        )
    if told:
        yield f"moved far to reach a road, and that way is not counted: {', '.join(told)}"


def _about_islands(instance: Instance, distances: np.ndarray) -> Iterator[str]:
    hubs = instance.hub_count
    is_reached = ((distances[:hubs, hubs:] < NO_ROAD) & (distances[hubs:, :hubs].T < NO_ROAD)).any(axis=0)
    ids = {"customers": instance.customer_ids, "sources": instance.source_ids}
    for kind, own in zip(ids, np.split(is_reached, [instance.customer_count]), strict=True):
        if names := [ids[kind][site] for site in np.flatnonzero(~own)]:
            yield f"no road leads from any hub to these {kind} and back: {listing(names, 20)}"


def too_many_sites(count: int, most: int, kind: str = "a matrix") -> str:
    return f"{count:,} hubs and customers are more than the limit of {most:,} for {kind}"


def fitted_offer(instance: Instance, server: Server) -> str:
    """A detour factor and a speed that do in place of the matrices, from the legs of some random sites."""
    crow, random = Geometry(degrees_of(instance), "sphere"), np.random.default_rng(0)
    sites, parts = np.arange(instance.hub_count + instance.customer_count), []
    for origin in random.choice(sites, (_SAMPLED_ORIGINS, 1)):
        near = np.argsort(np.where((apart := crow.distance(origin, sites)) > 0, apart, np.inf))[:_NEAR]
        parts.append((origin, np.append(near, random.choice(sites, _DISTANT))))
    try:
        found = list(side_by_side(Tables(server, points_of(degrees_of(instance))).ask, parts))
    except InputError as error:
        return f"plan with a detour_factor and a speed instead, which could not be fitted, since {error}"
    straight = np.concatenate([crow.distance(*part) for part, _ in found])
    legs = np.concatenate([block.legs[:, 0] for _, block in found], axis=1)
    if not (is_road := (legs > 0).all(axis=0) & (straight > 0)).any():
        return (
            "plan with a detour_factor and a speed instead, which could not be fitted, since no sampled leg has a road"
        )
    seconds = _units_of(instance)[1][1]
    straight, km, times = straight[is_road], legs[0, is_road] / 1e4, legs[1, is_road] / (10 * seconds)
    detour = float(np.median(km / straight))
    speed = float(np.median(detour * straight / times))
    errors = [
        np.quantile(np.abs(fit - 1), (0.5, 0.9)) for fit in (detour * straight / km, detour * straight / speed / times)
    ]
    length, time = (f"{typical:.0%} (one in ten by over {large:.0%})" for typical, large in errors)
    return (
        f"plan with scenario.detour_factor={detour:.3g} scenario.speed={speed:.3g} instead. "
        f"On {len(km):,} sampled legs, those miss a typical length by {length}, and a typical time by {time}"
    )

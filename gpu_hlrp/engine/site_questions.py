"""Places and distances that can be real, but are more often a slip."""

from collections.abc import Callable, Iterator, Mapping

import numpy as np

from ..errors import listing
from ..geometry import Geometry
from ..questions import Answer, Question

_FAR = 4  # times as far from the middle as the typical site
_LEAST_KM = 50
_SAMPLED_SITES = 200
_UNLIKELY = 2e-5
_MOST_ROUNDED_AWAY, _MOST_ZEROS = 0.2, 0.5  # of the distances


def about_sites(geometry: Geometry, name_of: Callable[[int], str], headings: Mapping[str, str]) -> Iterator[Question]:
    """`headings` are the user's own, by our `table.key`."""

    def ask(sites: np.ndarray, finding: str, mend: str) -> Question:
        names = list(map(name_of, sites.tolist()))
        answer = Answer.confirming("that is the right place", *(f"place of {name}" for name in names))
        return Question(f"{finding}: {listing(names)}; if that is a slip, {mend}", [answer])

    yield from _about_zeros(geometry)
    if (points := geometry.points) is None or geometry.matrix is not None:  # they are only drawn
        return
    is_zero = ~points.any(axis=1)
    placed = np.flatnonzero(~is_zero)
    if is_zero.any() and (geometry.metric == "sphere" or _is_far_from_origin(points[placed])):
        yield ask(np.flatnonzero(is_zero), "at 0, 0, where an address lands that was not found", "give its place")
    if geometry.metric == "sphere" and len(placed) > 2 and len(swapped := placed[_seem_swapped(points[placed])]):
        yield ask(swapped, "far from the other sites, but among them if lat and lon are swapped", "swap them back")
    if geometry.metric != "sphere" and geometry.rounding == "none" and _seem_degrees(points[placed]):
        text = "x and y look like degrees, which give km only if they are called lon and lat"
        yield Question(text, [*_as_degrees(points, headings), Answer.confirming("they lie on a plane", "plane")])


def _as_degrees(points: np.ndarray, headings: Mapping[str, str]) -> Iterator[Answer]:
    axes = {tuple(key.split(".")): heading for key, heading in headings.items() if key.endswith((".x", ".y"))}
    for names, latitudes in (({"x": "lon", "y": "lat"}, points[:, 1]), ({"x": "lat", "y": "lon"}, points[:, 0])):
        if axes and np.abs(latitudes).max() <= 90:
            settings = {f"columns.{table}.{names[axis]}": heading for (table, axis), heading in axes.items()}
            yield Answer(f"x is the {names['x']} and y the {names['y']}", settings)


def sample_of_sites(count: int) -> np.ndarray:
    return np.arange(0, count, -(-count // _SAMPLED_SITES))


def _about_zeros(geometry: Geometry) -> Iterator[Question]:
    if geometry.matrix is not None:
        if (share := share_of_zeros(geometry.matrix, geometry.points)) > _MOST_ZEROS:
            text = f"{share:.0%} of the distances are 0, as when a road server has the wrong map"
            yield Question(text, [Answer.confirming("they are right", "zeros")])
    elif geometry.is_rounded and geometry.points is not None:
        sites = sample_of_sites(len(geometry.points))
        rounded = geometry.distance(sites[:, None], sites)
        if (share := share_of_zeros(rounded, geometry.points[sites])) > _MOST_ROUNDED_AWAY:
            answers = Answer("keep them exact", {"rounding": "none"}), Answer.confirming("round them", "zeros")
            yield Question(f"rounding makes {share:.0%} of the distances 0", answers)


def share_of_zeros(matrix: np.ndarray, points: np.ndarray | None) -> float:
    """Between sites that are not known to be in one place."""
    sites = sample_of_sites(len(matrix))
    is_apart = sites[:, None] != sites if points is None else (points[sites, None] != points[sites]).any(axis=2)
    return float((matrix[np.ix_(sites, sites)] == 0)[is_apart].mean()) if is_apart.any() else 0


def _is_far_from_origin(points: np.ndarray) -> bool:
    """As those of a national grid are. On a drawn plane, the origin is a site like any other."""
    return len(points) > 4 and bool((np.abs(points).min(axis=0) > _FAR * np.ptp(points, axis=0).max()).any())


def _seem_degrees(points: np.ndarray) -> bool:
    """They are in range, have many decimals, and lie in a region far from 0, 0."""
    if len(points) < 3 or np.abs(points).max() > 180 or np.abs(points).max(axis=0).min() > 90:
        return False
    has_decimals = (np.abs(points - points.round(1)) > 1e-9).mean() > 0.5
    extent = np.ptp(points, axis=0).max()
    by_chance = min(1, extent / np.abs(points).max()) ** (
        2 * len(points) - 2
    )  # a few points drawn at random may huddle
    return bool(has_decimals and np.abs(points).min(axis=0).max() > max(5, extent / 2) and by_chance < _UNLIKELY)


def _seem_swapped(points: np.ndarray) -> np.ndarray:
    middle = np.quantile(points, 0.5, axis=0, method="lower")

    def from_middle(places: np.ndarray) -> np.ndarray:
        return Geometry(np.vstack([middle, places]), "sphere").distance(np.array(0), 1 + np.arange(len(places)))

    given, swapped = from_middle(points), from_middle(points[:, ::-1])
    reach = _FAR * max(_LEAST_KM, np.quantile(given, 0.5, method="lower"))
    return np.asarray((given > reach) & (swapped < given / _FAR) & (np.abs(points[:, 0]) <= 90))

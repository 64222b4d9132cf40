"""Matrices of distances or times of which only one half is filled in."""

from itertools import combinations_with_replacement

import numpy as np

from ..geometry import NO_ROAD


def mirror_triangle(matrix: np.ndarray, fills_missing_roads: bool = True) -> str | None:
    """Replaces a half that is all zeros, or all missing roads, in place. Returns what to tell the user, if it did."""
    for site in range(len(matrix)):  # an ordinary matrix ends this at its first row
        if (_is_road(matrix[site, :site]) & _is_road(matrix[:site, site])).any():
            return None
    roads = _is_road(matrix)
    np.fill_diagonal(roads, False)
    opposite = matrix.T[roads]
    opposite = opposite[~np.isnan(opposite)]
    if len(opposite) < max(3, len(matrix)) or _has_round_trip(roads):
        return None
    if not opposite.any():
        np.fmax(matrix, matrix.T, out=matrix)
        return "one triangle holds only zeros, so the other is read for both directions"
    if opposite.all() and fills_missing_roads:
        np.fmin(matrix, matrix.T, out=matrix)
        return "one triangle holds no road, so the other is read for both directions"
    return None


def _is_road(entries: np.ndarray) -> np.ndarray:
    return np.asarray((entries > 0) & (entries < NO_ROAD))


def _has_round_trip(roads: np.ndarray) -> bool:
    """One-way streets have one, and a triangle has none, in whatever order its sites are."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    return bool(connected_components(csr_array(roads), connection="strong")[0] < len(roads))


def mirror_single_pairs(matrix: np.ndarray, groups: list[slice]) -> int:
    """Fills NaN from the way back, in place, and returns how often.

    Between two groups of sites, most pairs must be given once: a stray gap may be a one-way road.
    """
    filled = 0
    for one, other in combinations_with_replacement(groups, 2):
        there, back = matrix[one, other], matrix[other, one].T
        lacks_there, lacks_back = np.isnan(there), np.isnan(back)
        once = np.count_nonzero(lacks_there != lacks_back)
        twice = np.count_nonzero(~lacks_there & ~lacks_back) - (one == other) * np.count_nonzero(
            ~lacks_there.diagonal()
        )
        if once > twice:
            there[lacks_there] = back[lacks_there]
            back[lacks_back] = there[lacks_back]
            filled += int(once // 2 if one == other else once)
    return filled

"""Colours for groups of sites on a map, such that neighbours differ."""

from collections.abc import Sequence

import numpy as np

from ..geometry import Geometry
from .drawing import PALETTE, Drawing

_SAMPLED_SITES = 30_000  # that show which groups touch
_ALIKE = 60  # a distance between two colours, in RGB, within which they are easily confused


def colours_apart(geometry: Geometry, groups: Sequence[Sequence[int]]) -> list[str]:
    """Every group has a site. Those with the most neighbours choose first, and avoid even similar colours nearby."""
    if len(groups) <= len(PALETTE):
        return list(PALETTE[: len(groups)])
    points, stretch = Drawing(geometry, [], []).layout()
    points = (points - points.mean(axis=0)) * (1, stretch) / (np.ptp(points, axis=0).max() or 1)
    step = -(-sum(map(len, groups)) // _SAMPLED_SITES)
    samples = [points[list(group[::step])] for group in groups]
    borders, middles = _borders(samples), np.array([sample.mean(axis=0) for sample in samples])
    rgb = np.array([list(bytes.fromhex(colour[1:])) for colour in PALETTE])
    likeness = np.exp(-np.linalg.norm(rgb[:, None] - rgb, axis=2) / _ALIKE)
    has_colour = np.zeros((len(groups), len(PALETTE)))
    for group in np.argsort(-np.count_nonzero(borders, axis=1), kind="stable"):
        nearness = 1 / (((middles - middles[group]) ** 2).sum(axis=1) + 1e-9)
        has_colour[group, np.lexsort((nearness @ has_colour @ likeness, borders[group] @ has_colour))[0]] = 1
    return [PALETTE[colour] for colour in has_colour.argmax(axis=1)]


def _borders(samples: list[np.ndarray]) -> np.ndarray:
    """[group, group] = how many sides of a triangulation of all sites join the two."""
    from scipy.spatial import Delaunay

    points, owners = np.concatenate(samples), np.repeat(np.arange(len(samples)), list(map(len, samples)))
    points += np.random.default_rng(0).normal(0, 1e-5, points.shape)  # sites may coincide, or lie on a line
    corners = owners[Delaunay(points).simplices]
    sides = np.zeros((len(samples), len(samples)), np.int32)
    np.add.at(sides, (corners, np.roll(corners, 1, axis=1)), 1)
    np.fill_diagonal(sides, 0)
    return np.asarray(sides + sides.T)

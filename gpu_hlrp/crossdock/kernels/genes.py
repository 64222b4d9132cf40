"""The four parts of a plan as rows of genes, and the best plans so far.

A route part lists each truck's stops and then DOCK, so an unused truck is a lone DOCK. The other two parts are orders
of the outbound trucks: in which they take a door, and in which they choose their goods.
"""

from typing import Any, NamedTuple

import numpy as np

from ...backends.kernel import NEVER
from .tables import PARTS, Dock


def blank_genes(xp: Any, dock: Dock, rows: int) -> np.ndarray:
    """uint16 [part, row, place]"""
    return xp.zeros((PARTS, rows, int(dock.length.max())), np.uint16)


class Incumbents(NamedTuple):
    """One for each part of a population that evolves by itself."""

    score: np.ndarray  # int64 [row]
    iteration: np.ndarray  # int64 [row]
    genes: np.ndarray
    unloads: np.ndarray  # int32 [row, inbound truck]: not before this time

    @classmethod
    def blank(cls, xp: Any, dock: Dock, rows: int) -> "Incumbents":
        unloads = xp.zeros((rows, int(dock.trucks[0])), np.int32)
        return cls(xp.full(rows, NEVER, np.int64), xp.zeros(rows, np.int64), blank_genes(xp, dock, rows), unloads)

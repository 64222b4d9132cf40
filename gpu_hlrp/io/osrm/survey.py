"""All legs between some points, from the cache and in blocks from the server."""

import math
import sqlite3
from collections.abc import Callable, Iterator

import numpy as np

from .cache import RoadCache
from .server import NONE, Block, Server, TooBig, side_by_side

Progress = Callable[[float], None]  # is told the share that is done
Part = tuple[np.ndarray, np.ndarray]  # origins and destinations, among the points

_UNKNOWN = NONE - 1
_SIDE = 100  # of the largest table that a server takes by default
_PROBED = 3  # points, whose legs show whether the server still has the same map


class Tables:
    """Asks for a table of any size, and learns what the server takes."""

    def __init__(self, server: Server, points: np.ndarray) -> None:
        self._server, self._points, self._most = server, points, _SIDE**2
        self._bystanders = points[[0, np.abs(points - points[0].astype(float)).sum(axis=1).argmax()]]

    def ask(self, part: Part) -> Block:
        origins, destinations = part
        if (size := len(origins) * len(destinations)) <= self._most:
            try:
                return self._server.table(self._points[origins], self._points[destinations], self._bystanders)
            except TooBig:
                if size == 1:
                    raise self._server.refusal("finds even one leg too big") from None
                self._most = min(self._most, size - 1)
        if len(origins) < len(destinations):
            halves = [self.ask((origins, own)) for own in np.array_split(destinations, 2)]
            return Block(np.concatenate([one.legs for one in halves], axis=2), halves[0].moved)
        halves = [self.ask((own, destinations)) for own in np.array_split(origins, 2)]
        return Block(
            np.concatenate([one.legs for one in halves], axis=1), np.concatenate([one.moved for one in halves])
        )


class Survey:
    """The points are distinct."""

    def __init__(self, server: Server, database: sqlite3.Connection, points: np.ndarray, reuse: bool) -> None:
        self._tables, self._points = Tables(server, points), points
        self._tables.ask((np.zeros(1, int), np.zeros(1, int)))  # the answer states the map's version
        self.cache = RoadCache(database, server, points, reuse)
        self.found = Block(np.full((2, len(points), len(points)), _UNKNOWN, np.int32), np.full(len(points), np.nan))
        self.cache.fill(self.found)
        if len(known := np.flatnonzero(~np.isnan(self.found.moved))) and not self._is_confirmed(known):
            self.cache.forget()
            self.found.legs[:], self.found.moved[:] = _UNKNOWN, np.nan

    def _is_confirmed(self, known: np.ndarray) -> bool:
        """One version of a map may serve a truck's roads today and a car's tomorrow."""
        probed = known[np.linspace(0, len(known) - 1, _PROBED).astype(int)]
        old, new = self.found.legs[1, probed[:, None], probed], self._tables.ask((probed, probed))
        # Of two equally quick ways, the server may take either, so only the times count.
        return bool(((old == _UNKNOWN) | (old == new.legs[1])).all()) and np.allclose(
            self.found.moved[probed], new.moved
        )

    def snap(self) -> None:
        """Finds how far each point is from its road, by its leg to the first."""
        self._fetch(list(_parts(np.flatnonzero(np.isnan(self.found.moved)), np.zeros(1, int))), lambda _: None)

    def complete(self, progress: Progress) -> None:
        """Points that lack the same legs ask for them together, so that no leg is asked for twice."""
        is_missing, groups = self.found.legs[0] == _UNKNOWN, dict[bytes, list[int]]()
        for origin, row in enumerate(np.packbits(is_missing, axis=1)):
            groups.setdefault(row.tobytes(), []).append(origin)
        lacking = ((np.array(own), np.flatnonzero(is_missing[own[0]])) for own in groups.values())
        self._fetch([part for ends in lacking for part in _parts(*ends)], progress)
        self.cache.end_run()

    def _fetch(self, parts: list[Part], progress: Progress) -> None:
        for done, ((origins, destinations), block) in enumerate(side_by_side(self._tables.ask, parts), 1):
            self.cache.add(self._points[origins], self._points[destinations], block)
            self.found.legs[:, origins[:, None], destinations], self.found.moved[origins] = block
            progress(done / len(parts))


def _parts(origins: np.ndarray, destinations: np.ndarray) -> Iterator[Part]:
    for rows in np.array_split(origins, math.ceil(len(origins) / _SIDE)) if len(origins) and len(destinations) else ():
        for columns in np.array_split(destinations, math.ceil(len(destinations) / _SIDE)):
            yield rows, columns

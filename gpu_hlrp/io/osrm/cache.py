"""What servers have answered, on disk. Each block is saved as it comes, so that a broken run can go on."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from hashlib import sha256
from pathlib import Path

import numpy as np
import platformdirs

from ...errors import InputError
from .server import Block, Server

# `run` names the points of a run that has not ended.
_TABLE = "CREATE TABLE IF NOT EXISTS answers (server, version, run, time, origins, destinations, moved, legs)"
_UNDER_WAY = "version = :version AND run NOT NULL AND time > :time - 86400"  # for a day at most
_USABLE = f"(version = :version AND :is_trusted OR {_UNDER_WAY} AND run = :run)"
_NO_VERSION = "", "n/a"  # OSRM states the second if the map's file has no date
_SECONDS_TO_WAIT = 60  # for another run that is writing


def keys_of(points: np.ndarray) -> np.ndarray:
    return np.ascontiguousarray(points, "<i4").view("<i8").ravel()


class RoadCache:
    """It gives a leg only to resume a run, or if the map's version is the same, or if the user asks to `reuse`."""

    def __init__(self, database: sqlite3.Connection, server: Server, points: np.ndarray, reuse: bool) -> None:
        self._database, self._points = database, points
        self._scope = {
            "server": sha256(server.root.encode()).hexdigest(),  # its path may hold a key
            "version": server.data_version,
            "run": sha256(points.tobytes()).hexdigest(),
            "time": time.time(),
            "is_trusted": reuse or server.data_version not in _NO_VERSION,
        }
        self._ask(f"DELETE FROM answers WHERE server = :server AND NOT ({_USABLE} OR {_UNDER_WAY})")

    def _ask(self, query: str, **values: bytes) -> sqlite3.Cursor:
        return self._database.execute(query, self._scope | values)

    def add(self, origins: np.ndarray, destinations: np.ndarray, block: Block) -> None:
        arrays = keys_of(origins), keys_of(destinations), block.moved.astype("<f8"), block.legs.astype("<i4")
        values = {name: one.tobytes() for name, one in zip("abcd", arrays, strict=True)}
        self._ask("INSERT INTO answers VALUES (:server, :version, :run, :time, :a, :b, :c, :d)", **values)

    def fill(self, whole: Block) -> None:
        """With all that is known between the points."""
        keys = keys_of(self._points)
        order = keys.argsort()
        query = f"SELECT origins, destinations, moved, legs FROM answers WHERE server = :server AND {_USABLE}"
        for *ends, moved, content in self._ask(query):
            stored = [np.frombuffer(own, "<i8") for own in ends]
            places = [order[np.searchsorted(keys, own, sorter=order).clip(max=len(keys) - 1)] for own in stored]
            rows, columns = (np.flatnonzero(keys[at] == own) for at, own in zip(places, stored, strict=True))
            whole.moved[places[0][rows]] = np.frombuffer(moved, "<f8")[rows]
            legs = np.frombuffer(content, "<i4").reshape(2, *map(len, stored))
            whole.legs[:, places[0][rows, None], places[1][columns]] = legs[:, rows[:, None], columns]

    def end_run(self) -> None:
        self._ask("UPDATE answers SET run = NULL WHERE server = :server AND run = :run")

    def forget(self) -> None:
        self._ask("DELETE FROM answers WHERE server = :server")


@contextmanager
def opened(folder: str | None) -> Iterator[sqlite3.Connection]:
    path = Path(folder or platformdirs.user_cache_path("gpu-hlrp", appauthor=False), "roads.sqlite").expanduser()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with closing(sqlite3.connect(path, _SECONDS_TO_WAIT, isolation_level=None)) as database:
            database.execute(_TABLE)
            yield database
    except (sqlite3.Error, PermissionError, FileExistsError, NotADirectoryError) as error:
        raise InputError(
            f"the cache {path} cannot be used ({error}); delete it, or name another folder in cache"
        ) from None

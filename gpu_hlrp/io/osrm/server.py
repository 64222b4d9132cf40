"""The requests of OSRM's HTTP API that we make. A point is a longitude and a latitude, in millionths of a degree."""

import os
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, NamedTuple, TypeVar
from urllib.parse import unquote, unquote_to_bytes

import msgspec
import numpy as np

from ...errors import InputError
from . import ADDRESS, ADDRESS_VARIABLE, TIMEOUT, public_address

T = TypeVar("T")
Answer = TypeVar("Answer")

NONE = -1  # in a table, where there is no road
PER_DEGREE = 1_000_000

_CONNECTIONS = 4
_RETRIES, _BACKOFF = 4, 0.5  # the waits double from that many seconds
_SECONDS_TO_CONNECT = 10
_TOO_LONG = 413, 414, 431  # as a proxy says that a request is too big


class TooBig(Exception):
    pass


class _NoRoute(Exception):
    pass


class _Waypoint(msgspec.Struct):
    distance: float  # in metres, by which the point was moved to a road


class _Course(msgspec.Struct):
    coordinates: list[tuple[float, float]]


class _Route(msgspec.Struct):
    geometry: _Course


class _Reply(msgspec.Struct):
    code: str
    message: str = ""
    data_version: str = ""
    distances: list[list[float | None]] = []
    durations: list[list[float | None]] = []
    sources: list[_Waypoint] = []
    waypoints: list[_Waypoint] = []
    routes: list[_Route] = []


class Block(NamedTuple):
    legs: np.ndarray  # int32 [decimetres or tenths of a second, origin, destination], which is all that OSRM states
    moved: np.ndarray  # [origin]: metres to its road


def points_of(degrees: np.ndarray) -> np.ndarray:
    lon, lat = degrees.T
    return np.rint(np.column_stack([np.where(lon > 180, lon - 360, lon), lat]) * PER_DEGREE).astype(np.int32)


class Server:
    def __init__(self, url: str, timeout: float = TIMEOUT) -> None:
        import urllib3

        self.url = public_address(url)
        if url.rstrip("/") == self.url and ADDRESS.fullmatch(whole := os.environ.get(ADDRESS_VARIABLE, "")):
            url = whole if public_address(whole) == self.url else url
        scheme, login, host, path = ADDRESS.findall(url)[0]
        self.root = scheme + host + path  # never to be shown
        self.data_version: str | None = None  # of its map, once it has answered; empty if it states none
        name, _, password = login.partition(":")
        token = b64encode(unquote_to_bytes(f"{name}:{password}")).decode()
        self._secrets = [one for one in (token * bool(login), password, unquote(password), name, path[1:]) if one]
        headers = urllib3.make_headers(accept_encoding="gzip", user_agent="gpu-hlrp")
        retries = urllib3.Retry(
            _RETRIES, connect=1, redirect=False, backoff_factor=_BACKOFF, status_forcelist=(429, 500, 502, 503, 504)
        )
        self._pool = urllib3.PoolManager(
            headers=headers | ({"authorization": f"Basic {token}"} if login else {}),
            maxsize=_CONNECTIONS,
            retries=retries,
            timeout=urllib3.Timeout(connect=min(timeout, _SECONDS_TO_CONNECT), read=timeout),
        )

    def table(self, origins: np.ndarray, destinations: np.ndarray, bystanders: np.ndarray) -> Block:
        """OSRM puts points on a small island's roads only if all of a request are there. Bystanders settle that."""
        ends = range(len(origins)), range(len(origins), len(origins) + len(destinations))
        sources, targets = (";".join(map(str, own)) for own in ends)
        options = f"sources={sources}&destinations={targets}&annotations=distance,duration"
        reply = self._ask("table", np.vstack([origins, destinations, bystanders]), options)
        if self.data_version not in (None, reply.data_version):
            raise self.refusal("got another map while it was being asked; run the command again")
        self.data_version, tables = reply.data_version, (reply.distances, reply.durations)
        if any([*map(len, table)] != [len(destinations)] * len(origins) for table in tables) or len(
            reply.sources
        ) != len(origins):
            raise self.refusal("did not answer with the distances and durations that were asked for")
        legs = np.nan_to_num(np.rint(10 * np.array(tables, float).clip(0, 2e8)), nan=NONE).astype(np.int32)
        return Block(
            np.where((legs == NONE).any(axis=0), NONE, legs), np.array([one.distance for one in reply.sources])
        )

    def nearest(self, point: np.ndarray) -> float:
        """Metres to a road, however little that road is connected."""
        return min((one.distance for one in self._ask("nearest", point[None], "number=1").waypoints), default=np.inf)

    def course(self, stops: np.ndarray, is_detailed: bool) -> np.ndarray:
        """In degrees. It is straight where there is no road, and may turn at a stop, as the table's legs do."""
        options = f"overview={'full' if is_detailed else 'simplified'}&geometries=geojson&continue_straight=false"
        try:
            if routes := self._ask("route", stops, options).routes:
                return np.array(routes[0].geometry.coordinates).reshape(-1, 2)
        except (TooBig, _NoRoute):
            if middle := (len(stops) > 2) * (len(stops) // 2):
                return np.vstack([self.course(own, is_detailed) for own in (stops[: middle + 1], stops[middle:])])
        return stops / PER_DEGREE

    def refusal(self, cause: str, quoted: str = "") -> InputError:
        for secret in self._secrets:  # a server may repeat what it was sent
            quoted = quoted.replace(secret, "...")
        return InputError(f"{self.url} {cause}{quoted[:240]}")

    def _ask(self, service: str, points: np.ndarray, options: str) -> _Reply:
        from urllib3.exceptions import HTTPError, NewConnectionError
        from urllib3.exceptions import TimeoutError as TimedOut

        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in (points / PER_DEGREE).tolist())
        try:
            response = self._pool.request(
                "GET", f"{self.root}/{service}/v1/driving/{places}?{options}&generate_hints=false"
            )
        except HTTPError as error:
            reason: Any = getattr(error, "reason", error)
            if isinstance(reason, NewConnectionError):
                raise InputError(f"there is no connection to {self.url}; is the server running?") from None
            cause = "it does not answer in time; give a longer timeout" if isinstance(reason, TimedOut) else str(reason)
            raise self.refusal("failed, also when asked again: ", cause) from None
        if response.status in (401, 403):
            raise self.refusal(f"wants the right name and password, or key, in server or in {ADDRESS_VARIABLE}")
        if response.status in _TOO_LONG:
            raise TooBig
        try:
            reply = msgspec.json.decode(response.data, type=_Reply)
        except msgspec.DecodeError:
            raise self.refusal(f"gave no whole reply of an OSRM server, but the status {response.status}") from None
        if reply.code == "TooBig":
            raise TooBig
        if reply.code == "NoRoute" and service == "route":
            raise _NoRoute
        if reply.code != "Ok":
            raise self.refusal("answered ", f"{reply.code}: {reply.message}")
        return reply


def side_by_side(ask: Callable[[T], Answer], questions: Iterable[T]) -> Iterator[tuple[T, Answer]]:
    """As they come. After a failure, those that are under way are still passed on."""
    waiting, failure = iter(questions), None
    with ThreadPoolExecutor(_CONNECTIONS) as pool:
        running = {pool.submit(ask, one): one for one in islice(waiting, _CONNECTIONS)}
        while running:
            for done in wait(running, return_when=FIRST_COMPLETED).done:
                question, failure = running.pop(done), failure or done.exception()
                running |= {pool.submit(ask, one): one for one in islice(waiting, failure is None)}
                if done.exception() is None:
                    yield question, done.result()
    if failure:
        raise failure

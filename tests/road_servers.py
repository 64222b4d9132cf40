"""A real OSRM server with an invented map, and a stand-in that can fail. Both listen on 127.0.0.1 only.

north  2----3----4          The river runs between the rows, and has one bridge.
                 |          The street from 5 to 6 is one-way.
south  0-------- 1          The island has a ring road of its own, and the islet a single lane.
       |         |
       5 >>>>>>> 6
"""

import json
import os
import socket
import subprocess
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

NODES = [(0, 0), (4, 0), (0, 1), (2, 1), (4, 1), (0, -1), (4, -1)]
NODES += [(8, 0), (9, 0), (10, 0), (10, 1), (9, 1), (8, 1)]  # the island
NODES += [(2, 1.6), (2.2, 1.6)]  # the islet
WAYS = [(0, 1), (2, 3), (3, 4), (1, 4), (0, 5), (1, 6), (5, 6)]
WAYS += [(7, 8), (8, 9), (9, 10), (10, 11), (11, 12), (12, 7), (8, 11), (13, 14)]


def place(x, y):
    """A step is about a kilometre."""
    return {"lon": round(20 + x * 0.009, 6), "lat": round(1 + y * 0.009, 6)}


def osrm_home():
    installed = find_spec("osrm")
    return os.environ.get("OSRM_HOME") or (installed and Path(installed.origin).parent)


@contextmanager
def osrm_server(folder, *options):
    nodes = (
        f'<node id="{number + 1}" lat="{place(*at)["lat"]}" lon="{place(*at)["lon"]}"/>'
        for number, at in enumerate(NODES)
    )
    ways = (
        f'<way id="{number + 1}"><nd ref="{a + 1}"/><nd ref="{b + 1}"/><tag k="highway" v="secondary"/>'
        f'<tag k="name" v="Road {number}"/><tag k="oneway" v="{"yes" if (a, b) == (5, 6) else "no"}"/></way>'
        for number, (a, b) in enumerate(WAYS)
    )
    (folder / "map.osm").write_text(f'<osm version="0.6">{"".join([*nodes, *ways])}</osm>')
    programs, car = Path(osrm_home(), "bin"), Path(osrm_home(), "share/profiles/car.lua")
    for command in (
        ["osrm-extract", "-p", car, "--small-component-size", "4", "map.osm"],
        ["osrm-contract", "map.osrm"],
    ):
        subprocess.run([programs / command[0], *command[1:]], cwd=folder, check=True, capture_output=True)
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    command = [programs / "osrm-routed", "-i", "127.0.0.1", "-p", str(port), *options, "map.osrm"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None and not _is_listening(port):
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def _is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


class StandIn(ThreadingHTTPServer):
    """Its roads run along the meridians and parallels. `faults` says what goes wrong with the next requests."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.faults, self.legs, self.metres_a_second = [], 0, 10
        self.data_version, self.logins, self.has_courses = None, set(), False
        self.lock = threading.Lock()

    def handle_error(self, *_):
        """A client that has given up is no error."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        with self.server.lock:
            fault = self.server.faults.pop(0) if self.server.faults else None
        self.server.logins.add(self.headers["Authorization"])
        status = {"busy": 503, "refusal": 400, "moved": 302, "long": 414}.get(fault, 200)
        body = json.dumps(
            {"code": "NoSegment", "message": "No road"} if status != 200 else self._answer(fault)
        ).encode()
        body = {"page": b"<html>Hello</html>", "half": body[:20]}.get(fault, body)
        time.sleep(0.5 if fault == "slow" else 0)
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.send_header("Location", f"{self.server.url}/elsewhere")
        self.end_headers()
        self.wfile.write(body[:20] if fault == "cut" else body)

    def _answer(self, fault):
        address = urlsplit(self.path)
        points = [tuple(map(float, one.split(","))) for one in address.path.rpartition("/")[2].split(";")]
        if "/route/" in address.path and self.server.has_courses:
            corners = [corner for a, b in pairwise(points) for corner in (a, (b[0], a[1]), b)]
            return {"code": "Ok", "routes": [{"geometry": {"coordinates": corners}}]}
        if "/table/" not in address.path:
            return {"code": "Ok", "waypoints": [{"distance": 0}]}
        ends = (
            [points[int(one)] for one in parse_qs(address.query)[key][0].split(";")]
            for key in ("sources", "destinations")
        )
        origins, destinations = ends
        metres = [[round(1e5 * (abs(a[0] - b[0]) + abs(a[1] - b[1])), 1) for b in destinations] for a in origins]
        with self.server.lock:
            self.server.legs += 0 if fault else len(origins) * len(destinations)
        seconds = [[round(leg / self.server.metres_a_second, 1) for leg in row] for row in metres[fault == "short" :]]
        answer = {"code": "Ok", "distances": metres, "durations": seconds, "sources": [{"distance": 1}] * len(origins)}
        return answer | ({"data_version": self.server.data_version} if self.server.data_version else {})

    def log_message(self, *_):
        pass

"""Our plan format."""

import os
from pathlib import Path
from typing import Literal

import msgspec

from ..errors import InputError
from ..model.instance import SIDE_NAMES, Instance
from ..model.plan import Design, Plan, Trip
from .files import blaming, read_utf8, write_atomically
from .instance_json import check_format
from .json_text import decode

FORMAT = "gpu-hlrp/plan/1"


class _StatedRoute(msgspec.Struct):
    hub: str
    kind: Literal["pickup", "delivery"]
    stops: list[str]


class StatedPlan(msgspec.Struct):
    """The decisions in a plan file and the costs that it claims. Other keys are derived, and ignored."""

    open_hubs: list[str]
    routes: list[_StatedRoute]
    cost: dict[str, float] = {}

    def design(self, instance: Instance) -> Design:
        """The plan in index form. Every id must be one of the instance's."""
        hubs = {name: index for index, name in enumerate(instance.hub_ids)}
        customers = {name: index for index, name in enumerate(instance.customer_ids)}

        def find(index: dict[str, int], name: str, place: str) -> int:
            if name not in index:
                raise InputError(f"{place}: unknown {'hub' if index is hubs else 'customer'} {name!r}")
            return index[name]

        trips = [
            Trip(
                find(hubs, route.hub, f"routes[{number}].hub"),
                SIDE_NAMES.index(route.kind),
                [find(customers, stop, f"routes[{number}].stops") for stop in route.stops],
            )
            for number, route in enumerate(self.routes)
        ]
        return Design([find(hubs, name, "open_hubs") for name in self.open_hubs], trips)


def read_plan(path: str | os.PathLike[str]) -> StatedPlan:
    with blaming(path):
        content = read_utf8(Path(path))
        check_format(content, FORMAT)
        return decode(content, StatedPlan)


def write_plan(plan: Plan, path: str | os.PathLike[str]) -> None:
    """One key a line and one route a line, so that a plan is easy to edit and to compare."""

    def line(value: object) -> bytes:
        return msgspec.json.format(msgspec.json.encode(value), indent=0)

    entries = []
    for key, value in {"format": FORMAT, **msgspec.structs.asdict(plan)}.items():
        text = b"[\n  %b\n ]" % b",\n  ".join(map(line, value)) if key == "routes" else line(value)
        entries.append(b" %b: %b" % (line(key), text))
    write_atomically(path, b"{\n%b\n}\n" % b",\n".join(entries))

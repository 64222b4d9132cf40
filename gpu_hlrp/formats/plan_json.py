"""Our plan format."""

import os
from collections.abc import Sequence
from typing import Literal

import msgspec

from ..errors import InputError
from ..model.instance import SIDE_NAMES, Instance
from ..model.outcome import AnyPlan
from ..model.plan import Design, Plan, Route, Trip
from .files import write_atomically
from .json_parts import check_format
from .json_text import decode


class StatedRoute(msgspec.Struct):
    hub: str
    kind: Literal["pickup", "delivery"]
    stops: list[str]


class StatedPlan(msgspec.Struct):
    """The decisions in a plan file and the costs that it claims. Other keys are derived, and ignored."""

    open_hubs: list[str]
    routes: list[StatedRoute]
    cost: dict[str, float] = {}


def design_of(plan: Plan | StatedPlan, instance: Instance) -> Design:
    """The plan in index form. Every id must be one of the instance's."""
    hubs = {name: index for index, name in enumerate(instance.hub_ids)}
    customers = {name: index for index, name in enumerate(instance.customer_ids)}

    def find(index: dict[str, int], name: str, place: str) -> int:
        if name not in index:
            raise InputError(f"{place}: unknown {'hub' if index is hubs else 'customer'} {name!r}")
        return index[name]

    routes: Sequence[Route | StatedRoute] = plan.routes
    trips = [
        Trip(
            find(hubs, route.hub, f"routes[{number}].hub"),
            SIDE_NAMES.index(route.kind),
            [find(customers, stop, f"routes[{number}].stops") for stop in route.stops],
        )
        for number, route in enumerate(routes)
    ]
    return Design([find(hubs, name, "open_hubs") for name in plan.open_hubs], trips)


def read_plan_json(content: bytes) -> StatedPlan:
    check_format(content, Plan.format)
    return decode(content, StatedPlan)


def write_plan(plan: AnyPlan, path: str | os.PathLike[str]) -> None:
    """One key a line and one route a line, so that a plan is easy to edit and to compare."""

    def line(value: object) -> bytes:
        return msgspec.json.format(msgspec.json.encode(value), indent=0)

    entries = []
    for key, value in {"format": plan.format, **msgspec.structs.asdict(plan)}.items():
        text = b"[\n  %b\n ]" % b",\n  ".join(map(line, value)) if key in ("routes", "transfers") else line(value)
        entries.append(b" %b: %b" % (line(key), text))
    write_atomically(path, b"{\n%b\n}\n" % b",\n".join(entries))

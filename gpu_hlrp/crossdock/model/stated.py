"""A cross-dock plan as a file states it, by id."""

from collections.abc import Sequence
from typing import Any

from msgspec import Struct

from ...errors import InputError
from ...io.json_parts import index_of
from .instance import SIDE_NAMES, SITE_KINDS, CrossDock
from .plan import Design, Plan, StatedRoute, Transfer, Truck


class StatedPlan(Struct):
    """The decisions in a plan file and the costs that it claims. Other keys are derived, and ignored."""

    routes: list[StatedRoute]
    transfers: list[tuple[str, str, str, float]]
    cost: dict[str, float] = {}


def design_of(plan: Plan | StatedPlan, dock: CrossDock) -> Design:
    """The plan in index form. Every id must be one of the instance's."""
    routes: Sequence[StatedRoute] = plan.routes
    indices: dict[str, Any] = {
        **{kind: {dock.site_ids[site]: site for site in own} for kind, own in zip(SITE_KINDS, dock.sites, strict=True)},
        "route": index_of(routes, "routes"),
        "product": {name: number for number, name in enumerate(dock.product_ids)},
    }

    def find(kind: str, name: str, place: str) -> int:
        if name not in indices[kind]:
            raise InputError(f"{place}: unknown {kind} {name!r}")
        return int(indices[kind][name])

    trucks = []
    for route in routes:
        if len(route.stops) != len(route.service_starts):
            raise InputError(
                f"route {route.id}: {len(route.stops)} stops, but {len(route.service_starts)} service_starts"
            )
        side = SIDE_NAMES.index(route.kind)
        stops = [find(SITE_KINDS[side], stop, f"route {route.id}") for stop in route.stops]
        trucks.append(Truck(route.id, side, stops, route.service_starts, route.door, route.dock_start))
    transfers = []
    for number, (giver, taker, product, amount) in enumerate(plan.transfers):
        place = f"transfers[{number}]"
        ends = find("route", giver, place), find("route", taker, place)
        transfers.append(Transfer(*ends, find("product", product, place), amount))
    return Design(trucks, transfers)

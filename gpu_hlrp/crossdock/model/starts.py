"""Fits an earlier plan to today's cross-dock."""

import contextlib

from ...engine.problem import Start
from ...errors import InputError, listing
from .instance import INBOUND, SIDE_NAMES, SIDES, CrossDock
from .plan import Design, Plan
from .pricing import price
from .stated import StatedPlan, design_of
from .timetable import scheduled


def fitted(dock: CrossDock, earlier: Plan | StatedPlan) -> Start[Design, Plan]:
    """The design visits every site once and keeps to the fleets, but may overload a vehicle."""
    violations: list[str] = []
    with contextlib.suppress(InputError):  # an id that is gone
        design = design_of(earlier, dock)
        if (plan := price(dock, design)).feasible:
            return Start(design, plan, [])
        violations = plan.violations[:1]
    fleets = []
    gone = list[str]()
    new = list[str]()
    for side in SIDES:
        waiting = {dock.site_ids[site]: site for site in dock.sites[side]}
        routes = sorted((one for one in earlier.routes if one.kind == SIDE_NAMES[side]), key=lambda one: one.dock_start)
        gone += [name for route in routes for name in route.stops if name not in waiting]
        fleet = [
            ([waiting.pop(name) for name in route.stops if name in waiting], route.dock_start)
            for route in routes[: dock.trucks[side]]
        ]
        fleet += [([], 0.0) for _ in range(dock.trucks[side] - len(fleet))]
        for site in waiting.values():
            min((stops for stops, _ in fleet), key=lambda stops: dock.load[stops].sum()).append(site)
        fleets.append(fleet)
        new += waiting
    design = scheduled(dock, fleets[INBOUND], [stops for stops, _ in fleets[-1]])
    changes = {"stops that are gone": gone, "sites to place anew": new}
    repairs = [f"{change}: {listing(names)}" for change, names in changes.items() if names]
    return Start(design, price(dock, design), repairs or violations or ["its transfers are made anew"])

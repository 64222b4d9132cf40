"""What the solvers share whose plans have a tour for each side."""

import numpy as np

from ...backends.base import Backend
from ..kernels.routes.plans import FIRST, RELOADS, STOP, TYPE_SHIFT, Plans, type_in
from ..kernels.tables import Network
from ..model.instance import SIDES, Instance
from ..model.plan import Design, Trip
from .genomes import encoded, mended_hubs
from .heuristic import NetworkHeuristic


class RouteSearch(NetworkHeuristic):
    _incumbents: Plans

    def design(self) -> Design:
        return design_in(self._task.backend, self._incumbents, self._best_row()[2])


def may_turn(instance: Instance, net: Network) -> bool:
    """Whether a route is the same both ways."""
    has_own_times = (instance.has_time_limits or instance.pays_for_time) and instance.travel_times is not None
    return net.is_symmetric and not net.has_directed_routes and not has_own_times


def design_in(backend: Backend, plans: Plans, row: int) -> Design:
    return design_at_rest(Plans._make(backend.download(array[row]) for array in plans))


def design_at_rest(plan: Plans) -> Design:
    """Of one row, on the host."""
    trips = []
    for side in SIDES:
        tour = plan.tour[side, : plan.length[side]]
        reloading = (tour & RELOADS).any()
        for entries in np.split(tour, np.flatnonzero(tour & FIRST))[1:]:
            stops, reloads = (
                (entries & STOP).tolist(),
                (*np.flatnonzero(entries & RELOADS).tolist(),) if reloading else (),
            )
            trips.append(Trip(int(plan.hub_of[stops[0]]), side, stops, type_in(int(entries[0])), reloads))
    return Design(np.flatnonzero(plan.is_open).tolist(), sorted(trips))


def plant(backend: Backend, plans: Plans, row: int, draft: Plans) -> None:
    for ours, given in zip(plans, backend.upload(draft), strict=True):
        ours[row : row + 1] = given


def drafted(net: Network, design: Design) -> Plans:
    """One row with the routes of a design that are at open hubs."""
    plan = Plans.blank(np, net, 1)
    plan.is_open[0] = mended_hubs(net, design)
    for hub, side, stops, vehicle, reloads in design.trips:
        if plan.is_open[0, hub]:
            plan.hub_of[0, list(stops)] = hub
            plan.tour[0, side, plan.length[0, side] :][: len(stops)] = [
                stops[0] | FIRST | vehicle << TYPE_SHIFT,
                *stops[1:],
            ]
            for place in reloads:
                plan.tour[0, side, plan.length[0, side] + place] |= RELOADS
            plan.length[0, side] += len(stops)
    return plan


def completed(net: Network, design: Design) -> Plans:
    """The same, followed by everyone else at the nearest hub."""
    plan = drafted(net, design)
    for side in SIDES:
        missing = np.flatnonzero(net.visited[side] & (plan.hub_of[0] == net.hubs))
        plan.tour[0, side, plan.length[0, side] : net.stops[side]] = missing
        plan.length[0, side] = net.stops[side]
    plan.hub_of[0] = encoded(net, design).hub_of
    return plan

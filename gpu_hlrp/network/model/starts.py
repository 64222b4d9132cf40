"""Fits an earlier plan to today's instance."""

from collections import defaultdict

from ...engine.problem import Start
from ...errors import listing
from .instance import SIDE_NAMES, SIDES, Instance
from .plan import Design, Plan, Trip
from .pricing import price
from .stated import StatedPlan


def fitted(instance: Instance, earlier: Plan | StatedPlan) -> Start[Design, Plan]:
    """The design may leave customers out and break capacities; each customer in it is rightly visited."""
    hubs = {name: index for index, name in enumerate(instance.hub_ids)}
    customers = {name: index for index, name in enumerate(instance.customer_ids)}
    named_hubs = dict.fromkeys([*earlier.open_hubs, *(route.hub for route in earlier.routes)])
    trips = []
    visits = defaultdict(list)
    gone: dict[str, None] = {}  # an ordered set
    for route in earlier.routes:
        side = SIDE_NAMES.index(route.kind)
        stops = [
            customers[name] for name in route.stops if name in customers and instance.visited[side, customers[name]]
        ]
        gone |= {
            name: None for name in route.stops if name not in customers or not instance.visited[side, customers[name]]
        }
        if route.hub in hubs:
            trips.append(Trip(hubs[route.hub], side, stops))
            for stop in stops:
                visits[stop].append((hubs[route.hub], side))

    def fits(customer: int) -> bool:
        hub = visits[customer][0][0] if visits[customer] else 0
        needed = [(hub, side) for side in SIDES if instance.visited[side, customer]]
        return sorted(visits[customer]) == needed and bool(instance.allowed[customer, hub])

    misfits = {customer for customer in range(instance.customer_count) if not fits(customer)}
    trips = [trip._replace(stops=[stop for stop in trip.stops if stop not in misfits]) for trip in trips]
    design = Design([hubs[name] for name in named_hubs if name in hubs], [trip for trip in trips if trip.stops])
    plan = price(instance, design)
    changes = {
        "hubs that are gone": [name for name in named_hubs if name not in hubs],
        "stops that are gone": list(gone),
        "customers to place anew": [instance.customer_ids[customer] for customer in sorted(misfits)],
    }
    repairs = [f"{change}: {listing(names)}" for change, names in changes.items() if names]
    return Start(design, plan, repairs or plan.violations[:1])

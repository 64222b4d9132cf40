"""Random designs, to be priced."""

from itertools import permutations

import numpy as np

from gpu_hlrp.network.model.plan import Echelon, Tour, Trip
from gpu_hlrp.network.model.plan.designs import of_all_periods


def random_design(instance, random):
    """Every hub is open, and every stop has a route of its own."""
    hubs = range(instance.hub_count)
    hub_of = [random.choice(np.flatnonzero(row) if row.any() else hubs) for row in instance.allowed]
    hub_of = np.where(instance.is_optional & (random.random(len(hub_of)) < 0.5), -1, hub_of).tolist()
    trips = [
        [
            Trip(hub_of[stop], side, [stop], int(day.full_trip_type[stop]))
            for side, stop in np.argwhere(day.visited).tolist()
            if hub_of[stop] >= 0
        ]
        for day in instance.each_period()
    ]
    via = [way for way in permutations(hubs, 3) if instance.may_change_trucks and random.random() < 0.4]
    return of_all_periods(hubs, trips, via)


def with_random_days(instance, design, random):
    """Joins some routes of one hub, kind and type, and reloads between some of their stops if the type may."""
    trips = [[] for _ in instance.period_ids]
    for period, trip in sorted(zip(design.periods, design.trips, strict=True), key=lambda _: random.random()):
        most = instance.vehicles[trip.vehicle].max_trips
        own = trips[period]
        alike = [number for number, one in enumerate(own) if (*one[:2], one.vehicle) == (*trip[:2], trip.vehicle)]
        if alike and random.random() < 0.6:
            day = own[alike[-1]]
            reloads = [len(day.stops)] * (len(day.reloads) + 1 < most and random.random() < 0.7)
            own[alike[-1]] = day._replace(stops=[*day.stops, *trip.stops], reloads=(*day.reloads, *reloads))
        else:
            own.append(trip)
    return of_all_periods(design.open_hubs, trips, design.via, design.echelon)


def random_echelon(instance, design, random):
    sizes = {hub: random.integers(len(own)) for hub, own in enumerate(instance.hubs.sizes or ()) if own}
    days = list(instance.each_period())
    needy = [
        sorted(
            {
                trip.hub
                for trip, own in zip(design.trips, design.periods, strict=True)
                if own == period and day.demand[trip.stops[0]] > 0
            }
        )
        for period, day in enumerate(days)
    ]
    products = [np.flatnonzero(instance.source_products == one) for one in {*instance.source_products.tolist()}]
    sourcing = [
        (int(random.choice(own)), hub)
        for own in products
        for hub in sorted({*np.concatenate(needy).astype(int).tolist()})
    ]
    tours = []
    for period, source in np.ndindex(len(days), len(instance.source_ids) * bool(instance.trunk)):
        hubs = random.permutation([hub for own, hub in sourcing if own == source and hub in needy[period]])
        cuts = np.flatnonzero(random.random(len(hubs)) < 0.85)
        tours += [Tour(source, own.tolist(), period) for own in np.split(hubs, cuts) if len(own)]
    return Echelon(sizes, sourcing, tours)

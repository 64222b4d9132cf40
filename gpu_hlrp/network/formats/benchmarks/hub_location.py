"""OR-Library's hub-location files. Every site is a customer and a candidate, spokes go by load, and routes are free."""

import warnings
from dataclasses import replace

import numpy as np

from ....errors import InputWarning
from ....geometry import Geometry
from ...model.instance import Flows, Hubs, Instance, Vehicle, check_size
from .number_lines import NumberLines

_AP_UNIT = 1000  # of coordinates in a unit of distance


def is_hub_location(lines: NumberLines) -> bool:
    """Prodhon's format begins with two counts, and these with one."""
    return lines.width_of_next() == 1 and lines.width_of_next(1) > 1


def read_hub_location(lines: NumberLines, name: str) -> Instance:
    count = lines.whole("the number of sites")
    check_size(count, count)
    is_cab = lines.width_of_next() != 2 or len(lines) == 2 * count**2
    instance = _read_cab(lines, name, count) if is_cab else _read_australia_post(lines, name, count)
    lines.finish()
    return instance


def _read_australia_post(lines: NumberLines, name: str, count: int) -> Instance:
    points = lines.table(count, "site", ("x", "y")) / _AP_UNIT
    instance = _with_terms(lines, _network(name, Geometry(np.tile(points, (2, 1))), _matrix(lines, count, "flow")))
    if not len(lines):
        return instance
    hubs, reading = instance.hubs._replace(fixed_cost=lines.numbers(count, "the fixed cost of hub")), "fixed costs"
    if len(lines):
        hubs, reading = (
            hubs._replace(capacity=lines.numbers(count, "the capacity of hub")),
            "fixed costs and capacities",
        )
    median = f"scenario.open_hubs={instance.open_hubs} scenario.hub_fixed_cost=0"
    median += " scenario.hub_capacity=1e12" * bool(np.isfinite(hubs.capacity).any())
    note = f"the file has {reading}, so any number of hubs may open; for its p-hub median, add {median}"
    warnings.warn(note, InputWarning, stacklevel=2)
    return replace(instance, hubs=hubs, open_hubs=None, capacity_rule="pickup")


def _read_cab(lines: NumberLines, name: str, count: int) -> Instance:
    flows, distances = _matrix(lines, count, "flow"), _matrix(lines, count, "distance")
    instance = _network(name, Geometry(None, matrix=np.tile(distances, (2, 2))), flows)
    if len(lines):
        return _with_terms(lines, instance)
    mend = "give them as in scenario.open_hubs=3 scenario.transfer_cost=0.4"
    warnings.warn(f"the file has no number of hubs and no discount between them; {mend}", InputWarning, stacklevel=2)
    return replace(instance, collection_cost=1.0, transfer_cost=1.0, distribution_cost=1.0)


def _matrix(lines: NumberLines, count: int, what: str) -> np.ndarray:
    return np.array([lines.numbers(count, f"the {what} from site {row + 1} to site") for row in range(count)])


def _with_terms(lines: NumberLines, instance: Instance) -> Instance:
    hubs = lines.whole("the number of hubs", most=instance.hub_count)
    rates = (lines.number(f"the cost of {leg}") for leg in ("collection", "transfer", "distribution"))
    return replace(
        instance,
        open_hubs=hubs or None,
        collection_cost=next(rates),
        transfer_cost=next(rates),
        distribution_cost=next(rates),
    )


def _network(name: str, geometry: Geometry, flows: np.ndarray) -> Instance:
    ids, (origin, destination) = tuple(str(site + 1) for site in range(len(flows))), np.nonzero(flows)
    return Instance(
        name=name,
        hubs=Hubs.alike(ids),
        customer_ids=ids,
        geometry=geometry,
        vehicles=(Vehicle(max(1.0, float(np.ceil(flows.sum()))), pickup_cost=0.0, delivery_cost=0.0),),
        demand=np.full(len(ids), np.nan),
        flows=Flows.summed(origin, destination, flows[origin, destination]),
    )

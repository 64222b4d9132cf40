"""A hub network as tables."""

from typing import Any, cast, get_args

import numpy as np

from ...errors import InputError
from ...io.tables.book import Book
from ...io.tables.grid import Headings
from ...io.tables.pairs import End, headings_for, read_pairs, read_square
from ...io.tables.settings import Settings
from ...io.tables.sites import COORDINATES, read_geometry
from ...io.tables.table import Table
from ..model.instance import NO_FLOWS, CapacityRule, Flows, Hubs, Instance, Vehicle, check_size

SETTINGS = (
    *("name", "vehicle_capacity", "vehicle_fixed_cost", "pickup_cost", "delivery_cost"),
    *("transfer_cost", "open_hubs", "hub_capacity_rule"),
)
_HUBS = Headings(("id", "required"), (*COORDINATES, "fixed_cost", "capacity", "handling_cost"), ("id",))
_CUSTOMERS = Headings(("id",), (*COORDINATES, "demand"), ("id",))
_UNLIMITED = dict.fromkeys(("unlimited", "inf"), np.inf)
_FORBIDDEN = dict.fromkeys(("forbidden", "inf", "null", "x", "-"), np.inf)


def read_network(book: Book, name: str) -> Instance:
    book.expect(("hubs", "customers", "settings"), ("flows", "distances", "allocation_costs"))
    settings = Settings(book, SETTINGS)
    hubs = book.table("hubs", _HUBS)
    customers = book.table("customers", _CUSTOMERS)
    check_size(
        len(hubs), len(customers), has_distances="distances" in book, has_allocation_costs="allocation_costs" in book
    )
    hub_index = hubs.index("id")
    customer_index = customers.index("id")
    ends = End("origin", "customer", customer_index), End("destination", "customer", customer_index)
    flows = book.table("flows", headings_for(*ends, "amount"), customer_index) if "flows" in book else None
    sites = [*(("hub", own) for own in hub_index), *(("customer", own) for own in customer_index)]
    return Instance(
        name=settings.text("name", name),
        geometry=read_geometry(book, [hubs, customers], sites),
        hubs=Hubs(
            ids=tuple(hub_index),
            fixed_cost=hubs.numbers("fixed_cost", 0),
            capacity=hubs.numbers("capacity", np.inf, words=_UNLIMITED),
            handling_cost=hubs.numbers("handling_cost", 0),
            required=hubs.truths("required"),
        ),
        customer_ids=tuple(customer_index),
        vehicle=Vehicle(
            settings.number("vehicle_capacity", positive=True),
            settings.number("vehicle_fixed_cost", 0.0),
            settings.number("pickup_cost", 1.0),
            settings.number("delivery_cost", 1.0),
        ),
        demand=customers.numbers("demand", np.nan),
        flows=NO_FLOWS if flows is None else _flows(flows, ends),
        transfer_cost=settings.number("transfer_cost", 0.0),
        open_hubs=settings.count("open_hubs") if "open_hubs" in settings else None,
        capacity_rule=cast(Any, settings.choice("hub_capacity_rule", get_args(CapacityRule))),
        allocation_costs=_allocation_costs(book, customer_index, hub_index) if "allocation_costs" in book else None,
    )


def _flows(table: Table, ends: tuple[End, End]) -> Flows:
    origin, destination, amount = read_pairs(table, *ends, "amount")
    return Flows.summed(origin, destination, np.nan_to_num(amount))


def _allocation_costs(book: Book, customers: dict[str, int], hubs: dict[str, int]) -> np.ndarray:
    ends = End("customer", "customer", customers), End("hub", "hub", hubs)
    table = book.table("allocation_costs", headings_for(*ends, "cost"), hubs)
    costs = read_square(table, ends, "cost", _FORBIDDEN)
    if len(gaps := np.argwhere(np.isnan(costs))):
        if len(gaps) == costs.size:
            raise InputError(f"{table.name}: it holds no cost")
        first = f"customer {list(customers)[gaps[0, 0]]} at hub {list(hubs)[gaps[0, 1]]}"
        book.notes.append(f"{table.name}: pairs with no cost count as forbidden: {len(gaps):,}, such as {first}")
    return np.where(np.isnan(costs), np.inf, costs)

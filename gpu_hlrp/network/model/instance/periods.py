"""A period is one day's loads. It keeps only its orders, so that a long history takes little memory."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....errors import InputError
from .flows import NO_FLOWS, Flows

ORDER_FIELDS = "demand", "supply", "demand_volume", "supply_volume"
MOST_PERIODS = 1_000
MOST_CUSTOMER_PERIODS = 5_000_000  # for each of which the search takes about 0.7 kB


class Orders(NamedTuple):
    """Each customer once."""

    customer: np.ndarray
    sizes: np.ndarray  # [one of ORDER_FIELDS, order]; NaN where it is not stated

    @classmethod
    def summed(cls, customer: np.ndarray, sizes: np.ndarray) -> "Orders":
        distinct, order = np.unique(np.asarray(customer, np.int32), return_inverse=True)
        sums = np.array([np.bincount(order, np.nan_to_num(own), len(distinct)) for own in sizes], float)
        is_stated = np.array([np.bincount(order, ~np.isnan(own), len(distinct)) > 0 for own in sizes])
        return cls(distinct, np.where(is_stated, sums, np.nan))

    def among(self, customers: np.ndarray, count: int) -> "Orders":
        """As `Flows.among`."""
        place = np.full(count, -1, np.int32)
        place[customers] = np.arange(len(customers))
        is_kept = place[self.customer] >= 0
        return Orders(place[self.customer[is_kept]], self.sizes[:, is_kept])


NO_ORDERS = Orders(np.zeros(0, np.int32), np.zeros((len(ORDER_FIELDS), 0)))


class Period(NamedTuple):
    id: str
    weight: float = 1.0
    flow_scale: float = 1.0
    orders: Orders | None = None  # None where it has the instance's own loads and flows
    flows: Flows = NO_FLOWS

    def among(self, customers: np.ndarray, count: int) -> "Period":
        if self.orders is None:
            return self
        return self._replace(orders=self.orders.among(customers, count), flows=self.flows.among(customers, count))


def check_period_count(periods: int, customers: int) -> None:
    if periods > MOST_PERIODS:
        raise InputError(f"{periods:,} periods are more than the limit of {MOST_PERIODS:,}")
    if periods * customers > MOST_CUSTOMER_PERIODS:
        raise InputError(
            f"{customers:,} customers in {periods:,} periods are more than the limit of {MOST_CUSTOMER_PERIODS:,} for "
            "their product; keep a sample of the periods, and the busiest"
        )


def shares_of(periods: Sequence[Period]) -> np.ndarray:
    """[period]: its share in a mean. An instance with no periods is one."""
    weights = np.array([period.weight for period in periods] or [1.0])
    return np.asarray(weights / weights.sum())


def in_period(name: str | None, fault: str) -> str:
    return fault if name is None else f"in period {name}, {fault}"

"""A cross-dock instance."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...engine.study import Study
from ...errors import InputError
from ...geometry import Geometry

INBOUND, OUTBOUND = SIDES = (0, 1)
SIDE_NAMES = "inbound", "outbound"
SITE_KINDS = "supplier", "customer"
RATES = "service_time", "earliness_cost", "tardiness_cost"  # of a product, unless a site has its own

MOST_SITES, MOST_PRODUCTS, MOST_VEHICLES = 2_000, 200, 200


def check_size(suppliers: int, customers: int, products: int) -> None:
    """Called before anything of the instance's size is built."""
    if min(suppliers, customers, products) < 1:
        raise InputError("a cross-dock needs at least one supplier, one customer and one product")
    if suppliers + customers > MOST_SITES:
        raise InputError(f"{suppliers + customers:,} suppliers and customers are more than the limit of {MOST_SITES:,}")
    if products > MOST_PRODUCTS:
        raise InputError(f"{products:,} products are more than the limit of {MOST_PRODUCTS:,}")


@dataclass(frozen=True, eq=False, repr=False)
class CrossDock(Study):
    """Site 0 is the dock; the suppliers and then the customers follow. Pairs are by side."""

    name: str
    supplier_ids: tuple[str, ...]
    customer_ids: tuple[str, ...]
    product_ids: tuple[str, ...]
    geometry: Geometry
    travel_times: np.ndarray | None
    amount: np.ndarray  # [site, product]
    rates: np.ndarray  # [one of RATES, site, product], for each unit
    dock_time: np.ndarray  # [product], for each unit
    window: np.ndarray  # [site, 2]; infinite where there is none
    doors: tuple[int, int]
    fleet: tuple[int, int]
    changeover: float
    capacity: float
    fixed_cost: float
    distance_cost: float
    speed: float

    def __post_init__(self) -> None:
        for site in np.flatnonzero(self.window[:, 1] < self.window[:, 0]).tolist():
            opens, closes = self.window[site]
            raise InputError(
                f"the window of {self.title_of(site)} ends at {closes:.10g}, before it starts at {opens:.10g}"
            )
        if max(self.trucks) > MOST_VEHICLES:
            raise InputError(f"a fleet of {max(self.fleet):,} vehicles is more than the limit of {MOST_VEHICLES}")

    def __repr__(self) -> str:
        return f"<CrossDock {self.name}: {len(self.supplier_ids)} suppliers, {self.customer_count} customers>"

    @property
    def customer_count(self) -> int:
        return len(self.customer_ids)

    @cached_property
    def site_ids(self) -> tuple[str, ...]:
        return "dock", *self.supplier_ids, *self.customer_ids

    @cached_property
    def sites(self) -> tuple[range, range]:
        return range(1, 1 + len(self.supplier_ids)), range(1 + len(self.supplier_ids), len(self.amount))

    @property
    def trucks(self) -> tuple[int, int]:
        """As many of each fleet as could be of use."""
        return min(self.fleet[INBOUND], len(self.supplier_ids)), min(self.fleet[OUTBOUND], self.customer_count)

    def title_of(self, site: int) -> str:
        return f"{SITE_KINDS[site in self.sites[OUTBOUND]]} {self.site_ids[site]}"

    @cached_property
    def distance(self) -> np.ndarray:
        sites = np.arange(len(self.amount))
        return self.geometry.distance(sites[:, None], sites)

    @cached_property
    def travel(self) -> np.ndarray:
        return self.distance / self.speed if self.travel_times is None else self.travel_times

    @cached_property
    def load(self) -> np.ndarray:
        return np.asarray(self.amount.sum(axis=1))

    @cached_property
    def handling(self) -> np.ndarray:
        """[site]: how long its goods take at a door."""
        return np.asarray((self.amount * self.dock_time).sum(axis=1))

    @cached_property
    def service(self) -> np.ndarray:
        return self._weighted("service_time")

    @cached_property
    def early(self) -> np.ndarray:
        """[site]: the cost of each unit of time."""
        return self._weighted("earliness_cost")

    @cached_property
    def late(self) -> np.ndarray:
        return self._weighted("tardiness_cost")

    def _weighted(self, rate: str) -> np.ndarray:
        return np.asarray((self.amount * self.rates[RATES.index(rate)]).sum(axis=1))

    def horizon(self, travel: np.ndarray) -> float:
        """Nothing happens later than this, unless a vehicle waits for no gain."""
        work = self.service.sum() + self.handling.sum() + travel.max(axis=0).sum() + sum(self.trucks) * self.changeover
        return float(max(0, self.window[:, 0].max()) + work)

"""Where demands come from: factories, ports or national warehouses, and the trucks that leave them."""

import math
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from ....errors import InputError, listing, suggestion
from ....geometry import Geometry
from ....io.units import EMISSION, LENGTH, LOAD, MONEY
from ....schema import Amount, Count, Positive
from .hubs import CAPACITIES, FIXED_COSTS
from .keys import STOPS, Key, declared

MOST_SOURCES = 500
MOST_PRODUCTS = 32
_SHARES_OFF = 1e-6  # from a sum of 1

Product = str | None  # None is the one product of an instance without `product_shares`


class Sources(NamedTuple):
    """They are no sites of the instance's geometry, since no route goes there. `Instance.with_sources` places them."""

    # fmt: off
    ids: tuple[str, ...]
    product: tuple[Product, ...]
    fixed_cost: Annotated[np.ndarray, Key(
        Amount, MONEY, f"{FIXED_COSTS}, opening cost, setup cost", hints="rent, lease, operating cost, cost",
        default=0.0,
    )]
    handling_cost: Annotated[np.ndarray, Key(
        Amount, f"{MONEY}/{LOAD}", "handling, handling cost per unit, variable cost, variable cost per unit, "
        "cost per unit, unit cost, production cost per unit", hints="production cost, price", default=0.0,
    )]
    capacity: Annotated[np.ndarray, Key(
        Amount, LOAD, f"{CAPACITIES}, production capacity, max output", hints="output, production, supply, limit",
        default=math.inf,
    )]
    points: np.ndarray | None = None
    # Their rows and columns of a matrix of distances.
    outward: np.ndarray | None = None  # [source, site or source]
    homeward: np.ndarray | None = None  # [site, source]
    # fmt: on

    def among(self, sites: np.ndarray) -> "Sources":
        """With only their distances from and to these sites."""
        if self.outward is None or self.homeward is None:
            return self
        own = len(self.homeward) + np.arange(len(self.ids))
        return self._replace(outward=self.outward[:, np.append(sites, own)], homeward=self.homeward[sites])

    def after(self, geometry: Geometry, sites: int) -> Geometry:
        """The first so many sites of the instance's geometry, followed by the sources."""
        points, matrix, own = geometry.points, geometry.matrix, self.among(np.arange(sites))
        if matrix is not None and own.outward is not None and own.homeward is not None:
            matrix = np.block([[matrix[:sites, :sites], own.homeward], [own.outward]])
        points = None if points is None or self.points is None else np.vstack([points[:sites], self.points])
        return geometry._replace(points=points, matrix=matrix)


SOURCE_KEYS = declared(Sources)


class Trunk(NamedTuple):
    """The trucks that run from sources to hubs."""

    capacity: Annotated[float, Key(Positive, LOAD, setting="trunk_capacity")]
    fixed_cost: Annotated[float, Key(Amount, MONEY, "trunk cost per trip", setting="trunk_fixed_cost")] = 0.0
    distance_cost: Annotated[
        float, Key(Amount, f"{MONEY}/{LENGTH}", "trunk cost per km", setting="trunk_distance_cost")
    ] = 1.0
    max_stops: Annotated[float, Key(Count, STOPS, setting="trunk_max_stops")] = math.inf
    emissions: Annotated[float, Key(Amount, f"{EMISSION}/{LENGTH}", setting="trunk_emissions")] = 0.0

    def cost_of_a_trip(self, distance: float) -> float:
        return self.fixed_cost + self.distance_cost * distance


def check_source_count(count: int) -> None:
    if count > MOST_SOURCES:
        raise InputError(f"{count:,} sources are more than the limit of {MOST_SOURCES}")


def check_products(sources: Sources, shares: Sequence[tuple[Product, float]]) -> None:
    products = [name for name, _ in shares if name is not None]
    if len(products) > MOST_PRODUCTS:
        raise InputError(f"{len(products):,} products are more than the limit of {MOST_PRODUCTS}")
    for source, product in zip(sources.ids, sources.product, strict=True):
        if product is None and products:
            raise InputError(f"source {source} names no product, and needs one of {listing(products)}")
        if product is not None and product not in products:
            hint = suggestion(product, products) if products else "; give product_shares, or in a table each share"
            raise InputError(f"source {source} has the product {product!r}, which has no share of the demand{hint}")
    if abs((total := math.fsum(share for _, share in shares)) - 1) > _SHARES_OFF:
        raise InputError(f"the shares of {listing(products)} add up to {total:.10g}, and must add up to 1")

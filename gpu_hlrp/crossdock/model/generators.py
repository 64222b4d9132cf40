"""Seeded cross-docks. Lee, Lim and Ko give only the sizes of theirs."""

import numpy as np

from ...geometry import Geometry
from ...schema import Count, Record, Whole
from .instance import RATES, CrossDock, check_size

_FULLNESS = 0.75  # of the smaller fleet
_WINDOW = 40


class Dock(Record, frozen=True, tag_field="recipe", tag="dock"):
    name: str
    seed: Whole
    suppliers: Count
    customers: Count
    products: Count
    inbound: Count
    outbound: Count
    capacity: Count
    strip_doors: Count
    stack_doors: Count

    def generate(self) -> CrossDock:
        check_size(self.suppliers, self.customers, self.products)
        random = np.random.RandomState(self.seed % 2**32)
        sites = 1 + self.suppliers + self.customers
        total = int(_FULLNESS * self.capacity * min(self.inbound, self.outbound, self.suppliers, self.customers))
        totals = random.multinomial(total, [1 / self.products] * self.products)
        sides = [self._amounts(random, totals, count) for count in (self.suppliers, self.customers)]
        opens = np.concatenate([random.randint(10, 170, self.suppliers), random.randint(250, 450, self.customers)])
        rates = random.uniform([0.2, 0.05, 0.1], [0.6, 0.2, 0.4], (self.products, len(RATES))).round(2).T
        return CrossDock(
            name=self.name,
            supplier_ids=tuple(f"S{number + 1}" for number in range(self.suppliers)),
            customer_ids=tuple(f"C{number + 1}" for number in range(self.customers)),
            product_ids=tuple(f"P{number + 1}" for number in range(self.products)),
            geometry=Geometry(np.vstack([[50.0, 50.0], random.randint(0, 101, (sites - 1, 2))])),
            travel_times=None,
            amount=np.vstack([np.zeros(self.products), *sides]),
            rates=rates[:, None].repeat(sites, axis=1),
            dock_time=rates[0],
            window=np.vstack([[-np.inf, np.inf], np.column_stack([opens, opens + _WINDOW])]),
            doors=(self.strip_doors, self.stack_doors),
            fleet=(self.inbound, self.outbound),
            changeover=10.0,
            capacity=float(self.capacity),
            fixed_cost=100.0,
            distance_cost=1.0,
            speed=1.0,
        )

    @staticmethod
    def _amounts(random: np.random.RandomState, totals: np.ndarray, sites: int) -> np.ndarray:
        """[site, product]"""
        shares = random.uniform(0.5, 1.5, sites)
        return np.array([random.multinomial(total, shares / shares.sum()) for total in totals]).T

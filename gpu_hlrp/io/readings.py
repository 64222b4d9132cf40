"""How each column of an instance's tables was read."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .units import Unit

HEADINGS = "Table", "Column", "Read as", "Unit", "Least", "Most", "Total"
NOT_READ = "not read"


class Tally(NamedTuple):
    """Of a column's finite numbers, as the instance has them."""

    unit: str = ""
    is_converted: bool = False
    least: float = math.inf
    most: float = -math.inf
    total: float | None = None  # where a sum means something

    @classmethod
    def of(cls, factors: Mapping[Unit, Fraction]) -> "Tally":
        units = (f"{unit}{f' × {float(factor):.6g}' * (factor != 1)}".strip() for unit, factor in factors.items())
        return cls(", ".join(units), any(factor != 1 for factor in factors.values()))

    def with_more(self, values: np.ndarray, adds_up: bool) -> "Tally":
        if not math.isfinite(total := float(values.sum())):
            total = float((values := values[np.isfinite(values)]).sum())
        least, most = float(values.min(initial=self.least)), float(values.max(initial=self.most))
        return self._replace(least=least, most=most, total=(self.total or 0) + total if adds_up else None)


class ColumnReading(NamedTuple):
    table: str
    column: str
    key: str  # ours, or NOT_READ
    is_plain: bool  # under our own names, and in its own unit
    tally: Tally = Tally()

    def cells(self) -> tuple[str | float | None, ...]:
        unit, _, *figures = self.tally
        return self.table, self.column, self.key, unit, *(figures if self.tally.least < math.inf else [None] * 3)


class Reading(NamedTuple):
    columns: tuple[ColumnReading, ...] = ()
    summary: str = ""  # the routine warning, which says the same of those that are not plain
    headings: Mapping[str, str] = {}  # the user's own, by our `table.key`
    needs_speed: bool = False  # its times are hours, or stand under everyday names

    def without_summary(self, warnings: Iterable[str]) -> list[str]:
        """Those that are not routine."""
        return [warning for warning in warnings if warning != self.summary]

    def remarkable(self) -> list[tuple[str | float | None, ...]]:
        return [column.cells()[:4] for column in self.columns if not column.is_plain]

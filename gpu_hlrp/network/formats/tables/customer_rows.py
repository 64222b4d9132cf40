"""A table of customers that is a list of orders, with several rows for one customer or with dates."""

from typing import Any, NamedTuple

import numpy as np

from ....errors import listing
from ....io.faults import MOST_IN_A_COLUMN
from ....io.tables.names import guess
from ....io.tables.sites import COORDINATES
from ....io.tables.table import Table
from .everyday_names import PERIOD_COLUMN
from .load_tables import LoadRoles, days_in


class CustomerRows(NamedTuple):
    rows: Table
    sites: Table  # the first row of each customer
    owner: np.ndarray  # [row]: its customer

    @classmethod
    def of(cls, table: Table, roles: LoadRoles) -> "CustomerRows":
        """A row repeats a customer if it has loads, the same id, and no other place."""
        ids, first_rows = table.texts("id", may_be_empty=True), dict[str, int]()
        first = np.arange(len(table))
        if roles.has_orders or not ("demand" in table or "supply" in table):
            return cls(table, table, first)
        if len({*ids}) < len(ids):
            first = np.array([first_rows.setdefault(own, row) if own else row for row, own in enumerate(ids)])
            for axis in filter(table.__contains__, COORDINATES):
                texts = np.array(table.texts(axis, may_be_empty=True), object)
                first = np.where((texts == texts[first]) | (texts == ""), first, np.arange(len(table)))
        repeats = np.flatnonzero(first != np.arange(len(table)))
        for place in guess(table.unread_columns(), PERIOD_COLUMN).values() if table.lacks("period") else ():
            if roles.periods is not None or days_in(table, place) < max(2, len(table)):  # or it may be no day of a load
                table.read_as("period", place)
        if len(repeats) and days_in(table, "period") < 2:
            repeated = listing(dict.fromkeys(ids[row] for row in repeats))
            table.note(f"the rows of one customer add up to one stop: {repeated}")
        return cls(table, table.without(repeats) if len(repeats) else table, np.unique(first, return_inverse=True)[1])

    @property
    def are_orders(self) -> bool:
        return self.sites is not self.rows or "period" in self.rows

    def merged(self, values: Any, ufunc: np.ufunc, axis: int = 0) -> Any:
        """An array by row, or None, by customer."""
        if values is None or self.sites is self.rows:
            return values
        order = self.owner.argsort(kind="stable")
        return ufunc.reduceat(
            values.take(order, axis), np.searchsorted(self.owner[order], range(len(self.sites))), axis
        )

    def shared_windows(self, windows: np.ndarray | None) -> np.ndarray | None:
        if windows is None or self.sites is self.rows:
            return windows
        opens, closes = self.merged(windows[..., 0], np.maximum, 1), self.merged(windows[..., 1], np.minimum, 1)
        for customer in np.flatnonzero((opens > closes).any(axis=0))[:MOST_IN_A_COLUMN].tolist():
            cause = "the windows of this customer's rows do not meet, and it has one; give such rows ids of their own"
            self.sites.fault(customer, "id", cause)
        return np.stack([opens, closes], axis=-1)

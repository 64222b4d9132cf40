"""The tables of flows, orders and periods."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ....errors import InputError
from ....io.quantities import Quantity
from ....io.tables.book import Book
from ....io.tables.grid import Headings
from ....io.tables.names import IDS, PAIR_NOUNS, PAIRS
from ....io.tables.pairs import End, pair_table, read_ids, read_pairs
from ....io.tables.settings import Settings
from ....io.tables.table import Table
from ....io.units import LOAD, VOLUME
from ....questions import Answer
from ...model.instance.flows import NO_FLOWS, Flows
from ...model.instance.network import ORDER_KEYS
from ...model.instance.periods import NO_ORDERS, Orders, Period, check_period_count
from ..flow_ends import hub_as_flow_end
from .everyday_names import CUSTOMER_ID, CUSTOMER_NOUNS, PERIOD_COLUMN
from .key_cells import aliases_of, headings_of, stated_in
from .load_columns import Dimensions

_OWN = -1  # the period of a row that names none
_TIME_OF_DAY = re.compile(r"(?<=\d)[ T]\d{1,2}:\d\d.*")
_LOADS = headings_of(ORDER_KEYS)
_ORDERS = _LOADS._replace(
    text=("customer", "period"),
    required=("customer",),
    aliases={
        "customer": f"{PAIRS['customer']}, @ id, @, @ name, id, {CUSTOMER_ID['id']}",
        **PERIOD_COLUMN,
        **aliases_of(ORDER_KEYS),
    },
    nouns=CUSTOMER_NOUNS,
    volumes={"demand_volume": "demand", "supply_volume": "supply"},
)
_FLOW_HINTS = {"period": "week, (dates)", "volume": "cube, volumen"}
_ENDS = Headings(("origin", "destination"), (), (), aliases=PAIRS, nouns=PAIR_NOUNS)
_PERIODS = Headings(
    ("id",), ("weight", "flow_scale"), ("id",), aliases={"id": f"period, {PERIOD_COLUMN['period']}, {IDS['id']}"}
)


class LoadRoles(NamedTuple):
    """Which of the optional tables and columns count."""

    has_orders: bool
    periods: bool | None  # None leaves it to the dates
    is_listed: bool  # in a table of periods

    @classmethod
    def of(cls, book: Book, settings: Settings, are_orders_meant: bool) -> "LoadRoles":
        periods = settings.truth("periods") if "periods" in settings else None
        is_listed = "periods" in book and ("id" in book.columns_in("periods", _PERIODS) if periods is None else periods)
        roles, are_meant = cls(False, is_listed or periods, is_listed), are_orders_meant or book.is_named("orders")
        return roles.with_orders(book, are_meant) if roles.periods or are_meant else roles

    def with_orders(self, book: Book, are_meant: bool = False) -> "LoadRoles":
        """A table of that name may also hold flows."""
        return self._replace(has_orders=self.has_orders or ("orders" in book and (are_meant or _holds_orders(book))))

    @property
    def tables(self) -> list[str]:
        return ["orders"] * self.has_orders + ["periods"] * (self.periods is not None)


def _holds_orders(book: Book) -> bool:
    found = {*book.columns_in("orders", _ORDERS)}
    return "customer" in found and len(found - {"period"}) > 1 and len(book.columns_in("orders", _ENDS)) < 2


class LoadTables:
    """They are opened before any number is read, since they may show the decimal mark."""

    def __init__(
        self,
        book: Book,
        roles: LoadRoles,
        customers: Table,
        ids: tuple[dict[str, int], dict[str, int]],
        has_holds: bool,
        dimensions: Dimensions,
        are_rows_orders: bool,
    ) -> None:
        index, hubs = ids

        def explain(name: str) -> str | None:
            if name not in hubs and name and (heading := customers.unread_column_with(name)):
                customers.ask(
                    f"other tables name the customers by {heading!r}, which is not read as their id",
                    Answer("it is their id", {"columns.customers.id": heading}),
                )
            return hub_as_flow_end(hubs, name)

        self._customer = End("customer", "customer", index, explain=explain)
        self._ends = self._customer._replace(heading="origin"), self._customer._replace(heading="destination")
        self._flows = self._orders = None
        if "flows" in book:
            options: dict[str, Any] = {"volumes": {"volume": "amount"}, "wants_volumes": has_holds}
            options |= {"dimensions": dimensions.wanted("amount"), "labels": PERIOD_COLUMN, "hints": _FLOW_HINTS}
            self._flows = pair_table(book, "flows", self._ends, "amount", "volume", **options)
        if are_rows_orders:
            self._orders, self._customer = customers, self._customer._replace(heading="id")
        elif roles.has_orders:
            aliases = {
                key: own
                for key, own in _ORDERS.aliases.items()
                if has_holds or dimensions.first or key not in _ORDERS.volumes
            }
            wanted = dimensions.wanted("demand", "supply")
            headings = _ORDERS._replace(aliases=aliases, wants_volumes=has_holds, dimensions=wanted)
            self._orders = orders = book.table("orders", headings)
            if "demand" not in orders and "supply" not in orders:
                raise InputError(book.need(orders, "there is no column demand", ["demand"]))
        self._periods = book.table("periods", _PERIODS) if roles.is_listed else None
        is_dated = any(days_in(table, "period") > 1 for table in (self._flows, self._orders) if table is not None)
        self.has_periods = is_dated if roles.periods is None else roles.periods

    def read(self, own: dict[str, Any]) -> dict[str, Any]:
        """The fields of an instance that hold loads. `own` has the customers' columns, to which undated orders add."""
        periods = {period.id: period for period in _listed(self._periods)} if self._periods else {}
        orders, flows = dict(self._orders_by_period(periods)), dict(self._flows_by_period(periods))
        if self.has_periods and not periods:
            raise InputError(
                "there are no periods: give flows or orders a column period, or list some in a table periods"
            )
        check_period_count(len(periods), count := len(self._customer.ids))
        fields = {"flows": flows.get(_OWN, NO_FLOWS)} | (_added(own, orders[_OWN], count) if _OWN in orders else {})
        whole = (
            period._replace(orders=orders.get(number, NO_ORDERS), flows=flows.get(number, NO_FLOWS))
            if number in orders or number in flows
            else period
            for number, period in enumerate(periods.values())
        )
        return fields | {"periods": tuple(whole)}

    def _orders_by_period(self, periods: dict[str, Period]) -> Iterator[tuple[int, Orders]]:
        if (table := self._orders) is not None:
            customer = read_ids(table, self._customer)
            sizes = np.array([stated_in(table, key) for key in ORDER_KEYS])
            for period, rows in self._rows_by_period(table, periods):
                yield period, Orders.summed(customer[rows], sizes[:, rows])

    def _flows_by_period(self, periods: dict[str, Period]) -> Iterator[tuple[int, Flows]]:
        if (table := self._flows) is not None:
            origin, destination, amount = read_pairs(table, *self._ends, "amount", Quantity(LOAD, "demand"))
            bulk = Quantity(VOLUME, "demand")
            volumes = [np.nan_to_num(table.numbers("volume", 0, quantity=bulk))] if "volume" in table else []
            columns = origin, destination, np.nan_to_num(amount), *volumes
            for period, rows in self._rows_by_period(table, periods):
                yield period, Flows.summed(*(column[rows] for column in columns))

    def _rows_by_period(self, table: Table, periods: dict[str, Period]) -> Iterator[tuple[int, np.ndarray | slice]]:
        """Adds those that are new to `periods`. A date's time of day is left out, unless the periods list it."""
        if "period" not in table or not self.has_periods:
            yield _OWN, slice(None)
            return
        codes, cells = table.coded("period")
        names = [cell if cell in periods else _day_of(cell) for cell in cells]
        periods |= {name: Period(name) for name in names if name and name not in periods}
        check_period_count(len(periods), len(self._customer.ids))
        numbers = {name: number for number, name in enumerate(periods)}
        period = np.array([numbers.get(name, _OWN) for name in names], int)[codes]
        order = period.argsort(kind="stable")
        distinct, firsts = np.unique(period[order], return_index=True)
        yield from zip(distinct.tolist(), np.split(order, firsts[1:]), strict=False)


def days_in(table: Table, column: str | int) -> int:
    is_there = isinstance(column, int) or column in table
    return len({*map(_day_of, table.coded(column)[1])} - {""}) if is_there else 0


def _day_of(text: str) -> str:
    return _TIME_OF_DAY.sub("", text)


def _listed(table: Table) -> Iterator[Period]:
    weights, scales = table.numbers("weight", 1).tolist(), table.numbers("flow_scale", 1).tolist()
    for row in (row for row, scale in enumerate(scales) if not scale):
        table.fault(row, "flow_scale", "flow_scale must be above 0")
    for name, row in table.index("id").items():
        yield Period(re.sub(r"(?<=\d)[ T]00:00:00$", "", name), weights[row], scales[row])


def _added(own: dict[str, Any], orders: Orders, count: int) -> dict[str, Any]:
    stated = np.array([np.full(count, np.nan) if own[key.field] is None else own[key.field] for key in ORDER_KEYS])
    sums = Orders.summed(np.append(np.arange(count), orders.customer), np.hstack([stated, orders.sizes])).sizes
    return {key.field: key.column(sizes) for key, sizes in zip(ORDER_KEYS, sums, strict=True)}

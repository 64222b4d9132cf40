"""Flows and periods in our JSON."""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from msgspec import Raw

from ....io.faults import refuse
from ....io.ids import unknown
from ....io.json_parts import NULL, id_text, index_of
from ....io.json_text import decode_rows
from ....schema import Amount, FileId, Positive, Record
from ...model.instance.flows import NO_FLOWS, Flows
from ...model.instance.network import ORDER_KEYS
from ...model.instance.periods import Orders, Period, check_period_count
from ..flow_ends import hub_as_flow_end
from .key_records import record_type

_WHOLE = re.compile(r"0|-?[1-9][0-9]{0,30}")


class FlowRow(NamedTuple):
    origin: FileId
    destination: FileId
    amount: Amount
    volume: Amount = 0.0


class _Named(Record, frozen=True, gc=False):
    id: FileId


_Order: Any = record_type(_Named, ORDER_KEYS)


class PeriodRecord(Record, frozen=True):
    id: FileId
    weight: Amount | None = None
    flow_scale: Positive | None = None
    customers: list[_Order] | None = None
    flows: Raw = NULL


class LoadReader:
    def __init__(self, customers: dict[str, int], hubs: Collection[str]) -> None:
        self._customers, self._hubs = customers, hubs
        self._index: dict[str | float, int] = {int(own): at for own, at in customers.items() if _WHOLE.fullmatch(own)}
        self._index.update(customers.items())

    def flows(self, raw: Raw, place: str = "flows") -> Flows:
        if raw == NULL:
            return NO_FLOWS
        index, pieces = self._index, []
        for first, rows in decode_rows(raw, FlowRow, place):
            ends = np.array([[index.get(row[end], -1) for row in rows] for end in (0, 1)], np.int32)
            strangers = ((first + row, id_text(rows[row][end])) for row, end in np.argwhere(ends.T < 0))
            refuse(
                f"{place}[{row}]: {hub_as_flow_end(self._hubs, own) or unknown('customer', own, self._customers)}"
                for row, own in strangers
            )
            pieces.append((*ends, *(np.array([row[size] for row in rows], float) for size in (2, 3))))
        return Flows.summed(*map(np.concatenate, zip(*pieces, strict=True)))

    def periods(self, records: list[PeriodRecord]) -> tuple[Period, ...]:
        check_period_count(len(records), len(self._customers))
        periods = []
        for (name, number), given in zip(index_of(records, "periods").items(), records, strict=True):
            period = Period(name, 1.0 if given.weight is None else given.weight, given.flow_scale or 1.0)
            if given.customers is not None or given.flows != NULL:
                orders = self._orders(given.customers or [], f"periods[{number}].customers")
                period = period._replace(orders=orders, flows=self.flows(given.flows, f"periods[{number}].flows"))
            periods.append(period)
        return tuple(periods)

    def _orders(self, rows: list[Any], place: str) -> Orders:
        customer = np.array([self._index.get(row.id, -1) for row in rows], np.int32)
        strangers = ((row, id_text(rows[row].id)) for row in np.flatnonzero(customer < 0))
        refuse(f"{place}[{row}].id: {unknown('customer', own, self._customers)}" for row, own in strangers)
        if len(np.unique(customer)) < len(rows):
            index_of(rows, place)  # which names the repeats
        return Orders(customer, np.array([[getattr(row, key.name) for row in rows] for key in ORDER_KEYS], float))

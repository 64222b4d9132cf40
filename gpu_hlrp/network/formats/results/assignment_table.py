"""Less than a whole plan: a table of customers and their hubs, or a list of hubs."""

import os
import re
from pathlib import Path

import numpy as np

from ....errors import InputError, listing
from ....io.csv_writing import as_typed
from ....io.files import blaming, read_utf8
from ....io.ids import Ids, looks_misspelt, unknown
from ....io.plan_files import plan_at
from ....io.tables.book import BESIDE_ROUTES, Book
from ....io.tables.csv_files import SUFFIXES
from ....io.tables.grid import Headings, key_of, text_of
from ....io.tables.table import Table
from ...model.instance import Instance
from ...model.plan.stated import size_named

ASSIGNMENT_COLUMNS = (
    *("customer", "hub", "sends", "receives", "pickup_route", "delivery_route"),
    *("unserved", "distance", "covered"),
)
ASSIGNMENTS = Headings((*ASSIGNMENT_COLUMNS[:2], "size"), ASSIGNMENT_COLUMNS[2:], ASSIGNMENT_COLUMNS[:2])

Sizes = dict[str, str]  # the ids of those that are stated, by the hub's

_LONGEST_LIST = 1 << 18  # bytes
_BETWEEN_CELLS = re.compile(r'[,;\t](?=(?:[^"]*"[^"]*")*[^"]*$)')  # and not between quotation marks


def read_assignments(path: Path, instance: Instance) -> tuple[np.ndarray, Sizes] | None:
    """Each customer's hub, or -1 for one that is left out. None if the file is more than such a table."""
    with blaming(path := plan_at(path)):
        book = Book.of_plan(path)
        names = [name for name in book.names() if name not in BESIDE_ROUTES] if book else []
        if not book or not (len(names) == 1 or ("assignments" in book and "routes" not in book)):
            return None
        table = book.table(names[0] if len(names) == 1 else "assignments", ASSIGNMENTS)
        if {"route", "kind"} <= {key_of(text_of(cell)) for cell in table.header}:
            return None
        table.index("customer")
        hub_of = np.full(instance.customer_count, -1)
        customers = {name: index for index, name in enumerate(instance.customer_ids)}
        hubs = {name: index for index, name in enumerate(instance.hub_ids)}
        rows = zip(table.texts("customer", as_typed), table.texts("hub", as_typed, may_be_empty=True), strict=True)
        for row, (customer, hub) in enumerate(rows):
            if customer not in customers:
                raise table.error(row, "customer", unknown("customer", customer, customers))
            if hub and hub not in hubs:
                raise table.error(row, "hub", unknown("hub", hub, hubs))
            hub_of[customers[customer]] = hubs.get(hub, -1)
        if len(missing := np.flatnonzero(instance.must_be_served & (hub_of < 0))):
            raise InputError(f"these customers have no hub: {listing(instance.customer_ids[one] for one in missing)}")
        sizes = _sizes_in(table, instance, hubs)
    book.warn(f"{path}: ")
    return hub_of, sizes


def _sizes_in(table: Table, instance: Instance, hubs: dict[str, int]) -> Sizes:
    """One row of a hub is enough to state its size."""
    sizes: Sizes = {}
    columns = (table.texts(column, as_typed, may_be_empty=True) for column in ("hub", "size"))
    for row, (hub, size) in enumerate(zip(*columns, strict=True) if instance.hubs.sizes else ()):
        if hub and size:
            size_named(instance, hubs[hub], size)
            if sizes.setdefault(hub, size) != size:
                raise table.error(row, "size", f"an earlier row gives hub {hub} the size {sizes[hub]!r}")
    return sizes


def read_hub_list(source: Path, instance: Instance) -> tuple[list[int], Sizes] | None:
    """From a file of one column or one line, or from `A,B:large` in place of a path. None if it is no such list."""
    hubs = {name: number for number, name in enumerate(instance.hub_ids)}
    ids, is_file = Ids(hubs), os.path.exists(source)
    if not is_file:
        lines = [re.sub(r"^\[(.*)\]$", r"\1", str(source))]
    elif source.is_file() and source.suffix.lower() in SUFFIXES and source.stat().st_size < _LONGEST_LIST:
        with blaming(source):
            lines = [line.strip(" ,;\t") for line in read_utf8(source).decode().splitlines() if line.strip(" ,;\t")]
    else:
        return None
    rows = [[line] if line in ids else [cell.strip(" '\"") for cell in _BETWEEN_CELLS.split(line)] for line in lines]
    entries = [_hub_and_size(cell, ids, instance) for row in rows for cell in row]
    names = [name for name, _ in entries]
    if (rows[1:] and any(row[1:] for row in rows)) or not any(map(ids.__contains__, names)):
        return None
    has_heading = bool(rows[1:]) and names[0] not in ids and not looks_misspelt(names[0], hubs)
    for name in names[has_heading:]:
        if name not in ids:
            raise InputError(f"{source if is_file else 'compare'}: {unknown('hub', name, hubs)}")
    listed = {own: size for name, size in entries if (own := ids.spelling(name)) is not None}
    sizes = {hub: size for hub, size in listed.items() if size}
    with blaming(source if is_file else "compare"):
        for hub, size in sizes.items():
            size_named(instance, hubs[hub], size)
    return sorted(hubs[hub] for hub in listed), sizes


def _hub_and_size(cell: str, ids: Ids, instance: Instance) -> tuple[str, str]:
    """An id may have a colon of its own."""
    hub, colon, size = cell.rpartition(":")
    return (hub.strip(), size.strip()) if colon and instance.hubs.sizes and cell not in ids else (cell, "")

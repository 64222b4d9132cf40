"""The table of sources, which also gives the shares of their products."""

from typing import Any

import numpy as np

from ....errors import listing
from ....io.ids import Ids
from ....io.tables.settings import Settings
from ....io.tables.shares import read_shares
from ....io.tables.table import Table
from ....io.units import MONEY
from ....questions import Answer
from ...model.instance.sources import SOURCE_KEYS, Sources, check_source_count
from .key_cells import ask_about_empty, read_columns


def source_ids(table: Table) -> list[str]:
    check_source_count(len(table))
    ids, products = (table.texts(column, may_be_empty=True) for column in ("id", "product"))
    for row, own in enumerate(ids):
        if own and products[row] != products[first := ids.index(own)]:
            cause = f"{own!r} is already in row {table.row_number(first)}, and a source has one product"
            raise table.error(row, "id", f"{cause}; give each of its products a row with an id of its own")
    return list(table.index("id"))


def read_sources(table: Table, ids: list[str]) -> dict[str, Any]:
    """By field of the instance. They are not placed yet."""
    for key in (key for key in SOURCE_KEYS if key.unit.startswith(MONEY)):
        ask_about_empty(table, key, dict(zip(ids, table.cells(key.name) == "", strict=True)))
    products, shares = _products(table)
    sources = Sources(tuple(ids), tuple(product or None for product in products), **read_columns(table, SOURCE_KEYS))
    return {"sources": sources} | ({"product_shares": tuple(shares.items())} if shares else {})


def _products(table: Table) -> tuple[list[str], dict[str, float]]:
    """Each row's, and the share of each. One row of a product is enough to state that, and a lone one needs none."""
    products, shares = table.texts("product", may_be_empty=True), read_shares(table, "share")
    stated: dict[str, int] = {}  # the row with its share
    for row in np.flatnonzero(table.cells("share") != "").tolist():
        if not (product := products[row]):
            table.fault(row, "share", "it is the share of the row's product in all demand, but the row names none")
        elif shares[row] == 0:
            table.fault(row, "share", f"the share of {product} must be above 0")
        elif abs(shares[row] - shares[first := stated.setdefault(product, row)]) > 0:
            cause = f"row {table.row_number(first)} gives {product} the share {table.text(first, 'share')}"
            table.fault(row, "share", f"{cause}; a share is that of the product in all demand, and not of one source")
    known = Ids(stated)
    products = [known.spelling(product) or product for product in products]
    named = [product for product in dict.fromkeys(products) if product]
    if len(named) == 1 and not stated:
        return products, {named[0]: 1.0}
    for product in (product for product in named if product not in stated):
        cause = f"{product} has no share; give each of {listing(named)} its part of the demand, in a column share"
        table.fault(products.index(product), "product", cause)
    return products, {product: float(shares[stated[product]]) for product in named if product in stated}


def ask_about_trunk_cost(settings: Settings) -> None:
    """That everyday name is the rate between hubs, but beside sources it could as well be the trunks'."""
    if "transfer_cost" in settings:
        table, row = settings.place("transfer_cost")
        if "trunk" in (name := table.text(row, "setting")).casefold():
            mend = "if it is for the way from a source, call it trunk_distance_cost, trunk_fixed_cost or inbound_cost"
            between = Answer.confirming("it is the transfer_cost between hubs", "trunk cost")
            table.ask(f"{name!r} is read as the transfer_cost of flows between hubs; {mend}", between)

"""A cross-dock as tables."""

import numpy as np

from ...errors import InputError, listing
from ...io.quantities import Quantity
from ...io.tables.book import Book
from ...io.tables.grid import Headings
from ...io.tables.names import IDS, PLACES, SITE_NOUNS, TABLES
from ...io.tables.pairs import End, pair_table, read_pairs
from ...io.tables.settings import Settings
from ...io.tables.sites import COORDINATES, Roads, read_geometry, read_site_matrix
from ...io.tables.table import Table
from ...io.units import LENGTH, LOAD, MONEY
from ...schema import LARGEST
from ..model.instance import RATES, SITE_KINDS, CrossDock, check_size

_SETTINGS = (
    *("name", "vehicle_capacity", "vehicle_fixed_cost", "distance_cost", "speed"),
    *("inbound_vehicles", "outbound_vehicles", "strip_doors", "stack_doors", "changeover_time"),
)
_NOUNS = f"{SITE_NOUNS} dock supplier vendor customer client store"
_DOCK = Headings(("id",), COORDINATES, ("id",), aliases=IDS | PLACES, nouns=_NOUNS)
_PRODUCTS = Headings(("id",), ("dock_time", *RATES), ("id",), aliases=IDS, nouns="product item article sku")
_SITES = _DOCK._replace(numbers=(*COORDINATES, "window_start", "window_end"))
GOODS = "supply", "demand"
_REQUIRED = "settings", "dock", "products", "suppliers", "customers", *GOODS
TABLE_NAMES = *_REQUIRED, "distances", "travel_times"
_EVERYDAY_TABLES = TABLES | {"dock": "cross dock", "products": "item, article, sku", "supply": "", "demand": "order"}


def read_dock_tables(book: Book, name: str) -> CrossDock:
    with book.reading(_EVERYDAY_TABLES):
        book.guess_tables({"settings": TABLES["settings"]}, TABLE_NAMES)
        settings = Settings(book, _SETTINGS)
        book.check_named_tables(TABLE_NAMES)
        book.guess_tables(_EVERYDAY_TABLES, TABLE_NAMES)
        book.expect(_REQUIRED[bool(book.choices.settings) :])
        instance = _cross_dock(book, settings, name)
    if conversion := book.units.settled():
        raise InputError(f"its units of {listing(conversion.bases)} differ, and a cross-dock's are not converted")
    return instance


def _cross_dock(book: Book, settings: Settings, name: str) -> CrossDock:
    dock = book.table("dock", _DOCK)
    products = book.table("products", _PRODUCTS)
    groups = [book.table(f"{kind}s", _SITES) for kind in SITE_KINDS]
    if len(dock) != 1:
        raise InputError(f"{dock.name}: expected one row, found {len(dock)}")
    check_size(len(groups[0]), len(groups[1]), len(products))
    ends = [End(kind, kind, table.index("id")) for kind, table in zip(SITE_KINDS, groups, strict=True)]
    sites = [("dock", dock.texts("id")[0]), *((end.kind, own) for end in ends for own in end.ids)]
    book.settle(TABLE_NAMES, [own for _, own in sites], products.texts("id", may_be_empty=True))
    goods = [_goods(book, table, end, products) for table, end in zip(GOODS, ends, strict=True)]
    amount, *rates = np.concatenate([np.zeros_like(goods[0][:, :1]), *goods], axis=1)
    geometry = read_geometry(book, [dock, *groups], sites, Roads())
    points = np.full((len(sites), 2), np.nan) if geometry.points is None else geometry.points
    bare = Roads(quantity=None)  # times stay in the file's own unit
    times = read_site_matrix(book, "travel_times", "time", sites, points, bare) if "travel_times" in book else None
    return CrossDock(
        name=settings.text("name", name),
        units=settings.units(),
        supplier_ids=tuple(ends[0].ids),
        customer_ids=tuple(ends[1].ids),
        product_ids=tuple(products.index("id")),
        geometry=geometry,
        travel_times=times,
        amount=amount,
        rates=np.array(rates),
        dock_time=products.numbers("dock_time", 0),
        window=np.vstack([[-np.inf, np.inf], *map(_windows, groups)]),
        doors=(settings.count("strip_doors"), settings.count("stack_doors")),
        fleet=(settings.count("inbound_vehicles"), settings.count("outbound_vehicles")),
        changeover=settings.number("changeover_time", 0.0),
        capacity=settings.number("vehicle_capacity", positive=True, kind=LOAD),
        fixed_cost=settings.number("vehicle_fixed_cost", 0.0, kind=MONEY),
        distance_cost=settings.number("distance_cost", 1.0, kind=f"{MONEY}/{LENGTH}"),
        speed=settings.number("speed", 1.0, positive=True),
    )


def _windows(table: Table) -> np.ndarray:
    edges = ("window_start", -np.inf), ("window_end", np.inf)
    return np.column_stack([table.numbers(column, open_, (-LARGEST, LARGEST)) for column, open_ in edges])


def _goods(book: Book, name: str, end: End, products: Table) -> np.ndarray:
    """[the amount and then RATES, site, product]. Repeated rows add up; only a list can give a site its own rates."""
    ends = end, End("product", "product", products.index("id"))
    table = pair_table(book, name, ends, "amount", *RATES)
    site, product, amount = read_pairs(table, *ends, "amount", Quantity(LOAD, "demand"))
    goods = np.zeros((1 + len(RATES), len(end.ids), len(products)))
    np.add.at(goods[0], (site, product), np.nan_to_num(amount))
    for rates, column in zip(goods[1:], RATES, strict=True):
        rates[:] = products.numbers(column, 0)
        if column in table:
            rows = np.flatnonzero(~np.isnan(own := table.numbers(column, np.nan)))
            rates[site[rows], product[rows]] = own[rows]
            for row in rows[rates[site[rows], product[rows]] != own[rows]].tolist():
                table.fault(row, column, "a later row gives this pair another value")
    return goods

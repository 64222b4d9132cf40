"""A cross-dock in JSON."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from msgspec import Meta, Raw

from ...errors import InputError, suggestion
from ...io.json_parts import NULL, Place, check_format, geometry_of, index_of, matrix_in, mirrored
from ...io.json_text import decode
from ...schema import Amount, FileCount, FileId, Positive, Real, Record, Units
from ..model.instance import RATES, CrossDock, check_size

FORMAT = "gpu-hlrp/crossdock/1"


class _Dock(Place, frozen=True, kw_only=True):
    strip_doors: FileCount
    stack_doors: FileCount
    changeover_time: Amount = 0.0


class _Vehicle(Record, frozen=True):
    capacity: Positive
    inbound: FileCount
    outbound: FileCount
    fixed_cost: Amount = 0.0
    distance_cost: Amount = 1.0
    speed: Annotated[float, Meta(ge=1e-100, le=1e100)] = 1.0


class _Product(Record, frozen=True):
    id: FileId
    service_time: Amount = 0.0
    dock_time: Amount = 0.0
    earliness_cost: Amount = 0.0
    tardiness_cost: Amount = 0.0


class _Site(Place, frozen=True, kw_only=True):
    id: FileId
    window: tuple[Real, Real] | None = None
    amounts: dict[str, Amount] = {}  # noqa: RUF012
    service_time: dict[str, Amount] = {}  # noqa: RUF012
    earliness_cost: dict[str, Amount] = {}  # noqa: RUF012
    tardiness_cost: dict[str, Amount] = {}  # noqa: RUF012


class _Document(Units, frozen=True):
    dock: _Dock
    vehicle: _Vehicle
    products: list[_Product]
    suppliers: list[_Site]
    customers: list[_Site]
    format: str = FORMAT
    name: str | None = None
    distances: Raw = NULL
    travel_times: Raw = NULL


def read_dock_json(content: bytes, name: str) -> CrossDock:
    check_format(content, FORMAT)
    document = decode(content, _Document)
    dock, vehicle, products = document.dock, document.vehicle, document.products
    check_size(len(document.suppliers), len(document.customers), len(products))
    groups = {"suppliers": document.suppliers, "customers": document.customers}
    sites = {f"{key}[{number}]": site for key, own in groups.items() for number, site in enumerate(own)}
    index = index_of(products, "products")
    count = 1 + len(sites)

    def by_product(key: str, usual: Sequence[float]) -> np.ndarray:
        table = np.zeros((count, len(usual)))
        table[1:] = usual
        for number, (place, site) in enumerate(sites.items(), 1):
            for product, value in getattr(site, key).items():
                if product not in index:
                    raise InputError(f"{place}.{key}: unknown product {product!r}{suggestion(product, index)}")
                table[number, index[product]] = value
        return table

    def matrix(key: str) -> np.ndarray | None:
        return mirrored(matrix_in(getattr(document, key), Amount, key, count, count), key)

    return CrossDock(
        name=document.name or name,
        units=Units(**document.given()),
        supplier_ids=tuple(index_of(document.suppliers, "suppliers")),
        customer_ids=tuple(index_of(document.customers, "customers")),
        product_ids=tuple(index),
        geometry=geometry_of({"dock": dock, **sites}, matrix("distances")),
        travel_times=matrix("travel_times"),
        amount=by_product("amounts", [0] * len(products)),
        rates=np.array([by_product(key, [getattr(product, key) for product in products]) for key in RATES]),
        dock_time=np.array([product.dock_time for product in products]),
        window=np.array([window or (-np.inf, np.inf) for window in (None, *(site.window for site in sites.values()))]),
        doors=(int(dock.strip_doors), int(dock.stack_doors)),
        fleet=(int(vehicle.inbound), int(vehicle.outbound)),
        changeover=dock.changeover_time,
        capacity=vehicle.capacity,
        fixed_cost=vehicle.fixed_cost,
        distance_cost=vehicle.distance_cost,
        speed=vehicle.speed,
    )

"""Sources, their products, and the sizes of hubs as our JSON and as tables."""

import math
from typing import Any

import numpy as np

from ...errors import InputError, listing
from ...geometry import NO_ROAD
from ...io.instance_files import coordinates, records_of, sheet_from, without_gaps
from ...io.tables.sheets import Sheets
from ...schema import LARGEST
from ..model.instance import Hubs, Instance
from ..model.instance.hubs import Size
from ..model.instance.sources import SOURCE_KEYS


def echelon_document(instance: Instance) -> dict[str, Any]:
    """But for the sizes, which are part of the hubs."""
    return without_gaps({"sources": _sources(instance) or None, "product_shares": _shares(instance) or None})


def size_records(hubs: Hubs, hub: int) -> list[dict[str, Any]]:
    """JSON has no infinity, and a size with no capacity would have the hub's."""
    unlimited = LARGEST if hubs.capacity[hub] < math.inf else None
    return [without_gaps(_stated(size, unlimited)) for size in hubs.sizes_of(hub)]


def echelon_tables(instance: Instance) -> Sheets:
    sources, shares = _sources(instance), _shares(instance)
    if lost := [product for product in shares if all(one.get("product") != product for one in sources)]:
        raise InputError(f"no source has {listing(lost)}, so a table has no row for its share; write .json")
    sizes = [
        {"hub": name, "size": size.id} | _stated(size, "unlimited") | {"id": None}
        for hub, name in enumerate(instance.hub_ids)
        for size in instance.hubs.sizes_of(hub)
    ]
    tables = {"sources": [one | {"share": shares.get(one.get("product", ""))} for one in sources], "sizes": sizes}
    return {name: sheet_from(rows) for name, rows in tables.items() if rows}


def whole_travel_times(instance: Instance) -> np.ndarray | None:
    """Trunks take no time, so there is no road from or to a source."""
    if instance.travel_times is None or not instance.sources:
        return instance.travel_times
    times = np.pad(instance.travel_times, (0, len(instance.source_ids)), constant_values=NO_ROAD)
    np.fill_diagonal(times, 0)
    return times


def _stated(size: Size, unlimited: object) -> dict[str, Any]:
    return size._asdict() | ({"capacity": unlimited} if size.capacity == math.inf else {})


def _shares(instance: Instance) -> dict[str, float]:
    return {product: share for product, share in instance.product_shares if product is not None}


def _sources(instance: Instance) -> list[dict[str, Any]]:
    if not (sources := instance.sources):
        return []
    places = coordinates(instance.trunk_geometry, slice(instance.hub_count, None))
    values = {key.name: getattr(sources, key.field) for key in SOURCE_KEYS}
    return records_of({"id": sources.ids, **places, **values, "product": sources.product})

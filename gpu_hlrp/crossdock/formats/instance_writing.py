"""A cross-dock as our JSON and as tables."""

from typing import Any

import numpy as np
from msgspec.structs import asdict

from ...io.instance_files import coordinates, matrix_sheet, records_of, settings_sheet, sheet_from, site_labels
from ...io.tables.sheets import Sheets
from ...schema import LARGEST
from ..model.instance import RATES, SIDES, SITE_KINDS, CrossDock
from .instance_json import FORMAT
from .instance_tables import GOODS


def instance_document(dock: CrossDock) -> dict[str, Any]:
    place = {axis: float(values[0]) for axis, values in coordinates(dock.geometry, slice(1)).items()}
    document: dict[str, Any] = {
        "format": FORMAT,
        "name": dock.name,
        **asdict(dock.units),
        "dock": place | _doors(dock),
        "vehicle": {
            "capacity": dock.capacity,
            "fixed_cost": dock.fixed_cost,
            "distance_cost": dock.distance_cost,
            "speed": dock.speed,
            "inbound": dock.fleet[0],
            "outbound": dock.fleet[1],
        },
        "products": _products(dock),
    }
    for side in SIDES:
        records = document[f"{SITE_KINDS[side]}s"] = _sites(dock, side)
        for site, record in zip(dock.sites[side], records, strict=True):
            window = record.pop("window")
            if np.isfinite(window).any():  # JSON has no window that is open at one end
                record["window"] = np.clip(window, -LARGEST, LARGEST).tolist()
            for key, values in zip(("amounts", *RATES), (dock.amount[site], *dock.rates[:, site]), strict=True):
                record[key] = {dock.product_ids[own]: float(values[own]) for own in np.flatnonzero(dock.amount[site])}
    return document | {name: matrix.tolist() for name, matrix in _matrices(dock).items()}


def instance_tables(dock: CrossDock) -> Sheets:
    settings = {
        "name": dock.name,
        **asdict(dock.units),
        "vehicle_capacity": dock.capacity,
        "vehicle_fixed_cost": dock.fixed_cost,
        "distance_cost": dock.distance_cost,
        "speed": dock.speed,
        "inbound_vehicles": dock.fleet[0],
        "outbound_vehicles": dock.fleet[1],
        **_doors(dock),
    }
    sheets = {
        "settings": settings_sheet(settings),
        "dock": sheet_from(records_of({"id": dock.site_ids[:1], **coordinates(dock.geometry, slice(1))})),
        "products": sheet_from(_products(dock)),
    }
    for side, kind in enumerate(SITE_KINDS):
        sheets[f"{kind}s"] = sheet_from(_sites(dock, side))
        goods = [
            (
                dock.site_ids[site],
                dock.product_ids[own],
                float(dock.amount[site, own]),
                *dock.rates[:, site, own].tolist(),
            )
            for site in dock.sites[side]
            for own in np.flatnonzero(dock.amount[site])
        ]
        sheets[GOODS[side]] = (kind, "product", "amount", *RATES), goods
    labels = site_labels({"dock": dock.site_ids[:1], "supplier": dock.supplier_ids, "customer": dock.customer_ids})
    return sheets | {name: matrix_sheet("origin", labels, labels, matrix) for name, matrix in _matrices(dock).items()}


def _doors(dock: CrossDock) -> dict[str, float]:
    return {"strip_doors": dock.doors[0], "stack_doors": dock.doors[1], "changeover_time": dock.changeover}


def _products(dock: CrossDock) -> list[dict[str, Any]]:
    return records_of({"id": dock.product_ids, "dock_time": dock.dock_time})


def _sites(dock: CrossDock, side: int) -> list[dict[str, Any]]:
    own = slice(dock.sites[side].start, dock.sites[side].stop)
    return records_of({"id": dock.site_ids[own], **coordinates(dock.geometry, own), "window": dock.window[own]})


def _matrices(dock: CrossDock) -> dict[str, np.ndarray]:
    matrices = {"distances": dock.geometry.matrix, "travel_times": dock.travel_times}
    return {name: matrix for name, matrix in matrices.items() if matrix is not None}

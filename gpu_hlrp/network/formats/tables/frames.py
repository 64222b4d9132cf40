"""An instance from NumPy arrays and data frames, read by the rules of the tables."""

import numbers
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ....engine.study import keeping_warnings
from ....errors import InputError
from ....io.answers import Choices
from ....io.tables.book import Book
from ....io.tables.grid import Grid, grid_of, key_of, text_of
from ....io.tables.trials import read_asking
from ....questions import OpenQuestions
from ...model.instance import Instance, check_size
from ..reading import checked
from .echelon_roles import ECHELON_TABLES
from .instance_tables import read_network
from .vehicle_tables import NO_TYPE


@keeping_warnings
def build(
    hubs: Any = None,
    customers: Any = None,
    flows: Any = None,
    *,
    distances: Any = None,
    allocation_costs: Any = None,
    vehicles: Any = None,
    travel_times: Any = None,
    orders: Any = None,
    periods: Any = None,
    sources: Any = None,
    sizes: Any = None,
    **settings: Any,
) -> Instance:
    """Each table is a data frame, a mapping of columns or an array; `settings` are the rows of the settings table.

    An array of hubs, customers or sources holds x and y, and their ids are "1", "2" and so on. Any other array
    is a matrix in that order. Without `hubs`, the customers' own sites are the candidates.
    `periods` is a table, or else the setting of that name.
    """
    if customers is None:
        raise InputError("customers: an instance needs a table of them")
    given = {"hubs": hubs, "customers": customers, "sources": sources}
    frames = {name: _with_window_ends(_sites(name, table)) for name, table in given.items() if table is not None}
    if sizes is not None:
        frames["sizes"] = _frame("sizes", sizes)
    grids = {name: _grid(name, frame) for name, frame in _with_sizes_apart(frames).items()}
    hub_ids, customer_ids, source_ids = (_ids(grids[name]) if name in grids else [] for name in given)
    check_size(
        1 if hubs is None else len(hub_ids),
        len(customer_ids),
        has_distances=distances is not None or travel_times is not None,
        has_allocation_costs=allocation_costs is not None,
    )
    if vehicles is not None:
        grids["vehicles"] = _grid("vehicles", _by_hub(_with_window_ends(_with_ids(_frame("vehicles", vehicles)))))
    if orders is not None:
        grids["orders"] = _grid("orders", _frame("orders", orders))
    if isinstance(periods, str | bool | np.bool_):
        settings["periods"] = periods
    elif periods is not None:
        grids["periods"], settings["periods"] = _grid("periods", _frame("periods", periods)), True
    kinds = {"hub": hub_ids, "customer": customer_ids, "source": source_ids}
    sites = [f"{kind}:{own}" for kind, ids in kinds.items() for own in ids]
    matrices = {
        "flows": (flows, customer_ids, customer_ids),
        "distances": (distances, sites, sites),
        "travel_times": (travel_times, sites, sites),
        "allocation_costs": (allocation_costs, customer_ids, hub_ids or customer_ids),
    }
    grids |= {name: _pairs(name, *parts) for name, parts in matrices.items() if parts[0] is not None}
    grids["settings"] = grid_of(
        "settings", [("setting", "value"), *((key, _cell(value)) for key, value in settings.items())], -1
    )
    book = Book([(name, lambda *_, grid=grid: grid) for name, grid in grids.items()])
    read = partial(read_network, name="network", are_orders_meant=orders is not None)
    meant = {name: name for name in ECHELON_TABLES if name in grids}
    as_in_json = Choices(tables=meant, settings={"confirm": "types,empty costs of vehicles,empty costs of sources"})
    instance = read_asking(book, as_in_json, read).from_tables(book)
    if not all(question.may_wait for question in instance.questions):
        raise OpenQuestions(instance.questions)
    return checked(instance)


def _frame(name: str, table: Any, **labels: Any) -> Any:
    import pandas

    try:
        return pandas.DataFrame(table, **labels)
    except (ValueError, TypeError) as error:
        raise InputError(f"{name}: {error}") from None


def _is_labelled(table: Any) -> bool:
    is_records = isinstance(table, Sequence) and len(table) > 0 and isinstance(table[0], Mapping)
    return (
        is_records
        or isinstance(table, Mapping)
        or hasattr(table, "columns")
        or bool(getattr(getattr(table, "dtype", 0), "names", 0))
    )


def _sites(name: str, table: Any) -> Any:
    return _with_ids(_frame(name, table) if _is_labelled(table) else _frame(name, table, columns=["x", "y"]))


def _with_sizes_apart(frames: dict[str, Any]) -> dict[str, Any]:
    """Hubs may list their sizes as in JSON. Those become the rows of a table."""
    hubs = frames.get("hubs", {})
    if "sizes" not in hubs or not any(isinstance(own, list | tuple) for own in hubs["sizes"]):
        return frames
    if "sizes" in frames:
        raise InputError("sizes: give them as a table or in the hubs, not both")
    ids = hubs[next(heading for heading in hubs.columns if key_of(heading) == "id")]
    lists = [(hub, own) for hub, own in zip(ids, hubs["sizes"], strict=True) if isinstance(own, list | tuple)]
    if len(lists) < hubs["sizes"].count() or not all(isinstance(size, Mapping) for _, own in lists for size in own):
        raise InputError("hubs: their sizes must be lists of mappings, each with an id and its keys")
    rows = [{**size, "hub": hub} for hub, own in lists for size in own]
    sizes = {"sizes": _frame("sizes", rows, dtype=object).rename(columns={"id": "size"})} if rows else {}
    return frames | {"hubs": hubs.drop(columns="sizes")} | sizes


def _ids(grid: Grid) -> list[str]:
    return [text_of(cell) for cell in next(cells for cells in grid.columns if key_of(cells[0]) == "id")[1:]]


def _with_ids(frame: Any) -> Any:
    if "id" not in map(key_of, frame.columns):
        has_ids = frame.index.name is not None or frame.index.dtype.kind not in "iu"
        frame = frame.assign(id=frame.index if has_ids else range(1, len(frame) + 1))
    return frame


def _with_window_ends(frame: Any) -> Any:
    """Windows may be pairs, as in JSON. Those become two columns."""
    for heading in [one for one in frame.columns if str(one).endswith("window")]:
        is_pair = [isinstance(own, list | tuple | np.ndarray) and len(own) == 2 for own in frame[heading]]
        if 0 < sum(is_pair) == frame[heading].count() and not {f"{heading}_start", f"{heading}_end"} & {*frame.columns}:
            pairs = (own if holds else (None, None) for own, holds in zip(frame[heading], is_pair, strict=True))
            starts, ends = zip(*pairs, strict=True)
            frame = frame.drop(columns=heading).assign(**{f"{heading}_start": starts, f"{heading}_end": ends})
    return frame


def _by_hub(vehicles: Any) -> Any:
    """A `per_hub` that maps hubs to numbers becomes a row for each."""
    if "per_hub" not in vehicles or not any(isinstance(size, Mapping) for size in vehicles["per_hub"]):
        return vehicles
    rows = []
    for row in vehicles.to_dict("records"):
        sizes = row["per_hub"] if isinstance(row["per_hub"], Mapping) else {row.get("hub"): row["per_hub"]}
        rows += [row | {"hub": hub, "per_hub": size} for hub, size in (sizes or {None: 0}).items()]
    return _frame("vehicles", rows, dtype=object)


def _pairs(name: str, table: Any, rows: list[str], columns: list[str]) -> Grid:
    frame = _frame(name, table) if _is_labelled(table) else _frame(name, table, index=rows, columns=columns)
    is_list = len({"origin", "destination", "customer", "hub"} & {*map(key_of, frame.columns)}) > 1
    missing = np.inf if name in ("distances", "travel_times") else ""  # NaN is a missing road, as infinity is
    return _grid(name, frame if is_list else frame.rename_axis("").reset_index(), missing)


def _grid(name: str, frame: Any, missing: str | float = "") -> Grid:
    """Rows are counted from 0, as Python does."""
    cells = frame.to_numpy(object, copy=True)
    cells[frame.isna().to_numpy()] = missing
    for place, kind in enumerate(frame.dtypes):
        if kind.kind not in "iuf":
            cells[:, place] = list(map(_cell, cells[:, place]))
    return Grid(name, list(np.vstack([np.array([list(map(str, frame.columns))], object), cells]).T), "", -1)


def _cell(value: Any) -> Any:
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    if isinstance(value, list | tuple | set | np.ndarray):  # of the types that a customer allows
        return ",".join(map(text_of, value)) or NO_TYPE
    return "" if value is None else str(value)

"""The table of the sizes that hubs can have."""

import math
from collections.abc import Mapping

from ....errors import listing
from ....io.ids import Ids, unknown
from ....io.tables.table import Table
from ...model.instance.hubs import SIZE_KEYS, Size
from .key_cells import stated_in

_EVERY = -1  # the hub of a row that names none


def read_sizes(table: Table, hubs: Mapping[str, int]) -> tuple[tuple[Size, ...], ...]:
    """Of each hub. A hub's own row takes the place of one with that name for all hubs."""
    columns = {key.field: stated_in(table, key).tolist() for key in SIZE_KEYS}
    sizes = [
        Size(name, **{field: column[row] for field, column in columns.items() if not math.isnan(column[row])})
        for row, name in enumerate(table.texts("size"))
    ]
    rows = _rows_by_hub(table, sizes, Ids(hubs))
    common = rows.pop(_EVERY, {})
    for row, general in sorted({(own[name], common[name]) for own in rows.values() for name in own.keys() & common}):
        _check_replacement(table, sizes, row, general)

    def offered(own: dict[str, int]) -> tuple[Size, ...]:
        first_rows = own | common
        return tuple(sizes[(common | own)[name]] for name in sorted(first_rows, key=first_rows.__getitem__))

    everywhere = offered({})
    return tuple(offered(rows[hub]) if hub in rows else everywhere for hub in range(len(hubs)))


def _rows_by_hub(table: Table, sizes: list[Size], hubs: Ids) -> dict[int, dict[str, int]]:
    """And by the size's name. A cell may name several hubs, with commas between."""
    rows: dict[int, dict[str, int]] = {}
    for row, cell in enumerate(table.texts("hub", may_be_empty=True)):
        for name in [cell] if cell in hubs else [*filter(None, map(str.strip, cell.split(",")))] or [""]:
            if (own := hubs.spelling(name)) is None and name:
                table.fault(row, "hub", f"{unknown('hub', name, hubs)}; an empty cell offers the size at every hub")
                continue
            first = rows.setdefault(hubs.index[own] if own else _EVERY, {}).setdefault(sizes[row].id, row)
            if first != row:
                where = f"hub {own}" if own else "every hub"
                table.fault(row, "size", f"row {table.row_number(first)} offers {sizes[row].id!r} at {where} already")
    return rows


def _check_replacement(table: Table, sizes: list[Size], row: int, general: int) -> None:
    """An empty cell could mean the hub's own value, or that of the row for all hubs."""
    pairs = ((key, getattr(sizes[row], key.field), getattr(sizes[general], key.field)) for key in SIZE_KEYS)
    if empty := [key.name for key, own, other in pairs if own is None and other is not None]:
        cause = f"it takes the place of row {table.row_number(general)}, which offers {sizes[row].id!r} at every hub"
        table.fault(row, empty[0], f"{cause}, so it needs its own {listing(empty)} too")

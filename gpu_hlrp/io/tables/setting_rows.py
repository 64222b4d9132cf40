"""Which row of a table of settings is which."""

from collections.abc import Collection

from ...errors import suggestion
from .grid import Headings, keys_of
from .names import SETTING_COLUMNS, Aliases, guess
from .table import Table

SETTINGS = Headings(("setting", "meaning"), ("value",), ("setting", "value"), aliases=SETTING_COLUMNS)
COLUMNS, TABLES = "columns.", "tables."  # begin the settings that name the user's own


def rows_of_settings(table: Table, known: Collection[str], hours: tuple[str, ...], aliases: Aliases) -> dict[str, int]:
    keys = keys_of(table.cells("setting"), hours)
    every = *known, "encoding", "decimal_mark", "confirm"
    others = {row: table.text(row, "setting") for row, key in enumerate(keys) if key not in every}
    rows = guess(others, {key: aliases.get(key, "") for key in known if key not in keys})
    if rows:
        table.remark("read " + ", ".join(f"{others[row]!r} as {key}" for key, row in rows.items()))
    for row, key in enumerate(keys):
        if key in every or key.startswith((COLUMNS, TABLES)):
            if rows.setdefault(key, row) != row:
                table.fault(row, "setting", f"{key} is given twice")
        elif row not in rows.values():
            table.fault(row, "setting", f"unknown setting {key!r}{suggestion(key, known)}")
    return rows

"""`gpu-hlrp template PATH`."""

import csv
import re
from pathlib import Path

from ..errors import InputError
from ..io.csv_writing import csv_bytes
from ..io.tables.sheets import Sheets
from ..io.workbook_writing import workbook_bytes
from ..report.folder import Folder, Kind
from ..report.terminal import Terminal

_PACKAGE = Path(__file__).parent.parent
_OPTIONAL = "distances", "allocation_costs", "travel_times"
_ORDER = (
    *("settings", "vehicles", "dock", "products", "hubs", "suppliers", "customers", "flows", "supply", "demand"),
    *("sources", "sizes", *_OPTIONAL),
)
_FLAGS = "--all", "--crossdock"


def template(arguments: list[str]) -> int:
    paths = [Path(word) for word in arguments if word not in _FLAGS]
    if len(paths) != 1 or paths[0].name.startswith("--") or paths[0].suffix.lower() in (".csv", ".xls", ".json"):
        raise InputError("usage: gpu-hlrp template FOLDER|BOOK.xlsx [--all] [--crossdock]")
    path = paths[0]
    sheets = _sheets("crossdock" if "--crossdock" in arguments else "network", "--all" in arguments)
    if path.suffix.lower() == ".xlsx":
        folder, files = Folder(path.parent, Kind.TEMPLATE, only=path.name), {path.name: workbook_bytes(sheets)}
    else:
        folder = Folder(path, Kind.TEMPLATE)
        files = {f"{name}.csv": csv_bytes(*table) for name, table in sheets.items()}
    folder.make_room(files)
    folder.write(files)
    Terminal().notice(f"Wrote the tables {', '.join(sheets)} to {path}. Put in your data, then run: gpu-hlrp {path}")
    return 0


def _sheets(problem: str, with_optional: bool) -> Sheets:
    """The folder `sources` has further tables and rows. They lie apart, since they need another kind of search."""
    sheets: Sheets = {}
    folder = _PACKAGE / problem / "formats" / "template"
    files = [*folder.glob("*.csv"), *(folder.glob("sources/*.csv") if with_optional else ())]
    for file in sorted(files, key=lambda file: _ORDER.index(file.stem)):
        if with_optional or file.stem not in _OPTIONAL:
            headings, *rows = csv.reader(file.read_text(encoding="utf-8").splitlines())
            earlier = sheets[file.stem][1] if file.stem in sheets else []
            sheets[file.stem] = headings, [*earlier, *(list(map(_typed, row)) for row in rows)]
    return sheets


def _typed(cell: str) -> str | float | None:
    if not re.fullmatch(r"-?[\d.]+", cell):
        return cell or None
    return float(cell) if "." in cell else int(cell)

"""One format a file. `read` and `read_plan` tell the formats apart by content."""

import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from ..errors import InputError, InputWarning, listing
from ..model.instance import Instance
from .akca import read_akca
from .files import blaming, read_utf8
from .instance_json import read_instance_json
from .json_parts import check_format
from .json_text import decode, top_level
from .number_lines import NumberLines
from .plan_json import PLAN_FILE
from .prodhon import read_prodhon
from .schneider import read_schneider
from .tables.book import Book
from .tables.network import read_network
from .tables.workbook import PLAN_WORKBOOK

T = TypeVar("T")


def read(path: str | os.PathLike[str]) -> Any:
    """Reads an instance in any known format, or raises InputError with the file, the place and the cause."""
    path = Path(path)
    with blaming(path):
        if book := Book.at(path):
            instance = _reader_of(book)(book, path.resolve().name if path.is_dir() else path.stem)
        else:
            instance = _parse(read_utf8(path), path.stem)
        return checked(instance, book.notes if book else [], f"{path}: ")


def checked(instance: Any, notes: Sequence[str], source: str = "") -> Any:
    """Warns of all that was left out."""
    for note in notes:
        warnings.warn(source + note, InputWarning, stacklevel=3)
    if not isinstance(instance, Instance):
        return instance
    if not instance.served.any():
        raise InputError("no customer has a flow or a demand, so there is nothing to plan")
    if idle := [name for name, served in zip(instance.customer_ids, instance.served, strict=True) if not served]:
        warnings.warn(f"{source}left out for having no flow and no demand: {listing(idle)}", InputWarning, stacklevel=3)
    return instance


def _reader_of(book: Book) -> Callable[[Book, str], Any]:
    if "hubs" in book or "suppliers" not in book:
        return read_network
    from ..crossdock.input_tables import read_dock_tables

    return read_dock_tables


def _parse(content: bytes, name: str) -> Any:
    if (content[:4096].lstrip()[:1] or content.lstrip()[:1]) == b"{":
        keys = top_level(content)
        if "dock" in keys or b"crossdock" in bytes(keys.get("format", b"")):
            from ..crossdock.instance_json import read_dock_json

            return read_dock_json(content, name)
        return (read_schneider if "depots" in keys else read_instance_json)(content, name)
    if not NumberLines.could_be(content):
        formats = "a folder with all the CSV files, a workbook, gpu-hlrp JSON, or the Prodhon, Akca or Schneider format"
        raise InputError(f"not an instance: expected {formats}")
    lines = NumberLines(content.decode())
    return (read_akca if lines.width_of_next() == 5 else read_prodhon)(lines, name)


def plan_at(path: Path) -> Path:
    """A folder of results stands for its tables, which a planner may have edited, or else for its plan."""
    if not os.path.isdir(path) or (path / "routes.csv").exists():
        return path
    return next(filter(Path.exists, (path / PLAN_WORKBOOK, path / PLAN_FILE)), path)


def read_plan(path: str | os.PathLike[str], format_: str, kind: type[T], from_tables: Callable[[Book], T]) -> T:
    path = plan_at(Path(path))
    with blaming(path):
        if not (book := Book.of_plan(path)):
            check_format(content := read_utf8(path), format_)
            return decode(content, kind)
        plan = from_tables(book)
    for note in book.notes:
        warnings.warn(f"{path}: {note}", InputWarning, stacklevel=2)
    return plan

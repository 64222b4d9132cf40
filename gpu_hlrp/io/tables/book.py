"""The tables of one folder, one workbook or one call."""

import codecs
import warnings
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ...errors import InputError, InputWarning, listing, suggestion
from . import csv_files, workbook
from .grid import Headings, Loader, counting, key_of, keys_of
from .table import Table

_SPREADSHEETS = ".xlsx", ".xlsm", ".xls", ".ods", ".numbers", ".parquet"
_MARK_NAMES = {"point": ".", "comma": ",", ".": ".", ",": ","}
_SETTINGS = Headings(text=("setting", "meaning"), numbers=("value",), required=("setting", "value"))


class Book:
    def __init__(self, loaders: list[tuple[str, Loader]]) -> None:
        self.notes: list[str] = []  # on what was not read, for the user
        self._loaders: dict[str, tuple[str, Loader]] = {}
        self._tables: list[Table] = []
        self._encoding: str | None = None
        self.stated_mark: str | None = None
        for name, loader in loaders:
            if self._loaders.setdefault(key_of(name), (name, loader))[1] is not loader:
                raise InputError(f"there are two tables called {key_of(name)}")

    @classmethod
    def at(cls, path: Path) -> "Book | None":
        if path.is_dir():
            book = cls(csv_files.loaders_for(csv_files.files_in(path)))
            for file in csv_files.files_in(path, _SPREADSHEETS):
                book.notes.append(f"{file.name} is not read: the tables in a folder must be CSV files")
            return book
        return cls(workbook.loaders_for(path)) if workbook.is_workbook(path) else None

    @classmethod
    def of_plan(cls, path: Path) -> "Book | None":
        """One CSV file is the table of routes, whatever its name."""
        if path.suffix.lower() in csv_files.SUFFIXES[:2] and path.is_file():
            return cls.of_table("routes", path)
        return cls.at(path)

    @classmethod
    def of_table(cls, name: str, path: Path) -> "Book":
        return cls([(name, csv_files.loaders_for([path])[0][1])])

    def __contains__(self, name: str) -> bool:
        return name in self._loaders

    def warn(self, source: str = "") -> None:
        for note in self.notes:
            warnings.warn(source + note, InputWarning, stacklevel=3)

    def expect(self, required: Collection[str], optional: Collection[str]) -> None:
        for name in required:
            if name not in self:
                found = listing((own for own, _ in self._loaders.values()), 10) or "none"
                raise InputError(f"there is no table called {name}, as a CSV file or a sheet; found: {found}")
        absent = [name for name in optional if name not in self]
        for key, (name, _) in self._loaders.items():
            if key not in (*required, *optional):
                self.notes.append(f"the table {name!r} is not read{suggestion(key, absent, listed=0)}")

    def has_other_tables(self, known: Collection[str]) -> bool:
        return any(key not in known for key in self._loaders)

    def table(self, name: str, headings: Headings, ids: Collection[str] = ()) -> Table:
        """With `ids`, the header may instead be those ids, and the table a matrix."""
        score = counting([*headings.text, *headings.numbers], ids)
        grid = self._loaders[name][1](score, headings, self._encoding)
        self._tables.append(Table(grid, score, headings, bool(ids), self))
        return self._tables[-1]

    def settings(self, known: Collection[str], hours: tuple[str, ...]) -> dict[str, tuple[Table, int]]:
        """The row of each setting that has a value. Two of them say how to read the other tables."""
        table = self.table("settings", _SETTINGS)
        rows = dict[str, int]()
        for row, key in enumerate(keys_of(table.cells("setting"), hours)):
            if key not in (*known, "encoding", "decimal_mark"):
                raise table.error(row, "setting", f"unknown setting {key!r}{suggestion(key, known)}")
            if rows.setdefault(key, row) != row:
                raise table.error(row, "setting", f"{key} is given twice")
        values: dict[str, Any] = {key: table.text(row, "value") for key, row in rows.items()}
        if values.get("decimal_mark"):
            self.stated_mark = _MARK_NAMES[table.choice(rows["decimal_mark"], "value", _MARK_NAMES)]
        if encoding := values.get("encoding"):
            try:
                self._encoding = codecs.lookup(encoding).name
                b"a".decode(encoding, "ignore")
            except (LookupError, ValueError):
                raise table.error(rows["encoding"], "value", f"unknown encoding {encoding!r}") from None
        return {key: (table, row) for key, row in rows.items() if values[key] and key in known}

    def decimal_marks(self, table: Table) -> set[str]:
        """As stated, or as the table shows, or as the others that were saved in the same way do."""
        if self.stated_mark:
            return {self.stated_mark}
        alike = [other for other in self._tables if other.separator == table.separator]
        return table.marks or set().union(*(other.marks for other in alike))

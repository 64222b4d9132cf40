"""The tables of one folder, one workbook or one call."""

import codecs
import re
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import InputError, InputWarning, RoutineWarning, listing, suggestion
from ...questions import Answer, Question, is_among, merged
from ..answers import Choices, ignores_unread, with_prefix
from ..faults import Faults, refuse
from ..quantities import NO_CONVERSION, Conversion, Ledger
from ..readings import NOT_READ, ColumnReading, Reading, Tally
from . import csv_files, geojson_points, unread, workbook
from .grid import Grid, HeaderScore, Headings, Loader, grid_of, key_of
from .header import Header, header_of, mapping_hint, scoring
from .names import TABLE_NOUNS, Aliases, guess
from .setting_rows import COLUMNS, SETTINGS, TABLES, rows_of_settings
from .table import Table

_SPREADSHEETS = ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".numbers", ".parquet", ".feather", ".shp", ".gpkg"
BESIDE_ROUTES = {"via": "via", "hubs_beside": "hubs", "sourcing": "sourcing", "trunks": "trunks"}  # and their files
_MARK_NAMES = {"point": ".", "comma": ",", ".": ".", ",": ","}
_IGNORE, _NONE, _UNREAD = "ignore", "none", "unread"


class Preview(NamedTuple):
    grid: Grid
    top: int  # the header's row, from 0
    header: Header


class Book:
    def __init__(self, loaders: list[tuple[str, Loader]], beside: Mapping[str, str] = {}) -> None:
        """`beside` names files that are not read, each with the reason."""
        self._sources: dict[str, tuple[str, Loader]] = {}
        self._beside = beside
        self._grids: dict[tuple[Loader, str, str | None], Grid] = {}
        for name, loader in loaders:
            if self._sources.setdefault(key_of(name), (name, loader))[1] is not loader:
                raise InputError(f"there are two tables called {key_of(name)}")
        self.begin(Choices())

    def begin(self, choices: Choices, conversion: Conversion = NO_CONVERSION) -> None:
        """Forgets all that has been read."""
        self.choices = choices
        self.questions: list[Question] = []
        self.confirmed = str(choices.settings.get("confirm", ""))
        self._ids: set[str] | None = None
        self._known: Collection[str] = ()
        self.roles: dict[str, str] = {}  # what tables that are not read may be
        self.notes: list[str] = []  # on what is unusual, but clear
        self.remarks: list[str] = []  # on what is routine
        self.faults = Faults()
        self.units = Ledger(conversion)
        self.stated_mark: str | None = None
        self._columns = dict(choices.columns)
        self._loaders = dict(self._sources)
        self._ignored = ""  # tables and files, with commas between
        self._named: set[str] = set()  # tables that a setting has spoken of
        self._tables: dict[str, Table] = {}
        self._readings: list[ColumnReading] = []  # of whole tables
        self._settings: dict[str, tuple[Table, int]] = {}
        self._encoding: str | None = None
        self._name_tables(choices.tables)

    @classmethod
    def at(cls, path: Path) -> "Book | None":
        if path.is_dir():
            loaders = [(file.stem, csv_files.loader_for(file)) for file in csv_files.files_in(path)]
            names, maps = {key_of(name) for name, _ in loaders}, csv_files.files_in(path, (geojson_points.SUFFIX,))
            loaders += [(file.stem, geojson_points.loader_for(file)) for file in maps if key_of(file.stem) not in names]
            others = csv_files.files_in(path, _SPREADSHEETS)
            return cls(loaders, {one.name: "the tables in a folder must be CSV files" for one in others})
        return cls(workbook.loaders_for(path)) if workbook.is_workbook(path) else None

    @classmethod
    def of_plan(cls, path: Path) -> "Book | None":
        """One CSV file is the table of routes, whatever its name. A run's own has the rest of its plan beside it."""
        if path.suffix.lower() not in csv_files.SUFFIXES[:2] or not path.is_file():
            return cls.at(path)
        beside = {name: path.with_name(f"{stem}.csv") for name, stem in BESIDE_ROUTES.items()}
        files = {name: file for name, file in beside.items() if "routes" in path.stem.lower() and file.is_file()}
        return cls([(name, csv_files.loader_for(file)) for name, file in {"routes": path, **files}.items()])

    def __contains__(self, name: str) -> bool:
        return name in self._loaders

    def names(self) -> list[str]:
        return list(self._loaders)

    def title(self, name: str) -> str:
        return self._loaders[name][0]

    def cell_count(self) -> int:
        return sum(len(cells) for grid in self._grids.values() for cells in grid.columns)

    @property
    def ignores_unread(self) -> bool:
        return ignores_unread(self._columns)

    def is_named(self, name: str) -> bool:
        return name in self._named

    def ask(self, text: str, *answers: Answer, may_wait: bool = False) -> None:
        self.questions.append(Question(text, answers, may_wait))

    def need(self, table: Table, text: str, *choices: Sequence[str]) -> str:
        """Asks for the columns of one of these sets of keys. Returns the fault, in case no answer is found."""
        hints = "".join(mapping_hint(table.headings, key) for key in choices[0][:1])
        text = f"{table.name}: {text}; its columns are {listing(filter(None, table.header), 10)}{hints}"
        self.ask(text, *unread.offers_for(table, choices))
        return text

    def lacks(self, name: str) -> bool:
        """Whether it has no such table, and no setting has spoken of one."""
        return name not in self and name not in self._named

    def stated(self, column: str) -> str:
        """The user's heading for a `table.column`, if a setting gives one."""
        return self._columns.get(column, "")

    def warn(self, source: str = "") -> None:
        """After the tables of a plan."""
        for table in self._tables.values():
            table.tell_of_columns()
        for note in (*self.notes, *self.remarks):
            warnings.warn(source + note, InputWarning, stacklevel=3)

    def account(self, source: str = "") -> Reading:
        """After the tables of an instance. Warns of each note, and of all that is routine together."""
        columns, needs_speed = list(self._readings), self.units.has_hours
        headings = {f"settings.{key}": key for key in self._settings}
        for table in self._tables.values():
            table.tell_of_columns()
            columns += (own := [one for one in table.readings() if table.headings.table != "settings"])
            headings |= {f"{table.headings.table}.{one.key}": one.column for one in own}
            needs_speed |= any(key in table.headings.hours or "window" in key for key in table.guessed)
        for key, (table, row) in self._settings.items():
            name, tally = table.text(row, "setting"), table.tallies.get(("value", row), Tally())
            is_plain = key_of(name).startswith(key) and not tally.is_converted
            columns.append(ColumnReading(table.name, name, key, is_plain, tally._replace(total=None)))
        for note in (*self.notes, *self.units.conversions_of_periods()):
            warnings.warn(source + note, InputWarning, stacklevel=3)
        converted = [f"{one.table}: {one.column} is in {one.tally.unit}" for one in columns if one.tally.is_converted]
        if summary := "; ".join([*self.remarks, *converted]):
            warnings.warn(summary := source + summary, RoutineWarning, stacklevel=3)
        return Reading(tuple(columns), summary, headings, needs_speed)

    @contextmanager
    def reading(self, aliases: Aliases) -> Iterator[None]:
        """Around the reading of an instance, which may have these tables. All its faults are raised at the end."""
        with self.faults.gathering():
            try:
                yield
                refuse(self._unused_columns())
            finally:
                for table in (tables := self._tables.values()):
                    table.set_aside(other for other in tables if other is not table and other.name == table.name)
                if self._ids is not None and not self.ignores_unread:
                    self.questions += self._about_unread(aliases, self._ids)
        for title in (*(self.title(key) for key in self._loaders if key not in self._known), *self._beside):
            self.remarks.append(f"the table {title!r} is not read")
            self._readings.append(ColumnReading(title, "(all)", NOT_READ, False))

    def settle(self, tables: Collection[str], *ids: Collection[str]) -> None:
        """Once it is known which tables and columns are read. `ids` are those of the instance."""
        self._known, self._ids = {*tables} & {*self._loaders}, set().union(*ids)

    def _about_unread(self, aliases: Aliases, ids: Collection[str]) -> Iterator[Question]:
        offered = {own for one in self.questions for answer in one.answers for own in answer.settings.values()}
        for table in self._tables.values():
            yield from unread.about_columns(table, ids, offered)
        absent = {name: own for name, own in aliases.items() if name not in (*self._known, *self._named)}
        for key in (key for key in self._loaders if key not in self._known):
            try:
                content = unread.rule_in_table(self.title(key), self.preview(key, unread.ANY_HEADINGS).grid, ids)
            except InputError as error:
                content = "" if unread.is_prose(self.title(key)) or "is empty" in str(error) else f"content ({error})"
            if content:
                yield unread.about_table(self.title(key), content, absent, self.roles.get(key, ""))
        for name, why in self._beside.items():
            if not is_among(name, self._ignored):
                yield unread.about_table(name, "content", {}, "", f", since {why}")

    def _unused_columns(self) -> Iterator[str]:
        lists = [table.headings for table in self._tables.values() if not table.is_matrix]
        known = [f"{headings.table}.{key}" for headings in lists for key in (*headings.known, *headings.hints)]
        for key in self._columns:
            if key not in (*known, _UNREAD) and not key.endswith(f".{_IGNORE}"):
                yield f"{COLUMNS}{key} names no column of a table that is read{suggestion(key, known, listed=0)}"

    def _name_tables(self, tables: Mapping[str, str]) -> None:
        """The first word on a table holds."""
        self._ignored += f",{tables.get(_IGNORE, '')}"
        for key in [key for key, (title, _) in self._loaders.items() if is_among(title, self._ignored)]:
            del self._loaders[key]
        tables = {ours: own for ours, own in tables.items() if ours not in (*self._named, _IGNORE)}
        keys = {ours: key_of(re.sub(r"(?i)\.(csv|tsv|txt|geojson)$", "", own)) for ours, own in tables.items()}
        for ours, key in keys.items():
            if key not in (*self._sources, _NONE):
                raise InputError(f"{TABLES}{ours} is {tables[ours]!r}, but there is no such table; {self._found()}")
        for key in (*keys, *keys.values()):
            self._loaders.pop(key, None)
        self._loaders |= {ours: self._sources[key] for ours, key in keys.items() if key in self._sources}
        self._named |= {*keys}

    def check_named_tables(self, known: Collection[str]) -> None:
        refuse(f"{TABLES}{name} names no table of ours{suggestion(name, known)}" for name in self._named - {*known})

    def guess_tables(self, aliases: Aliases, known: Collection[str]) -> None:
        """Takes tables that are not among `known` for those of `aliases` that are absent."""
        for ours, key in self.could_guess(aliases, known).items():
            self.take_for(ours, key)

    def could_guess(self, aliases: Aliases, known: Collection[str]) -> dict[str, str]:
        keys = [key for key in self._loaders if key not in known]
        names = {place: self._plain_title(key) for place, key in enumerate(keys)}
        wanted = {ours: others for ours, others in aliases.items() if self.lacks(ours)}
        return {ours: keys[place] for ours, place in guess(names, wanted, TABLE_NOUNS).items()}

    def is_called(self, key: str, aliases: Aliases) -> bool:
        return bool(guess({0: self._plain_title(key)}, aliases, TABLE_NOUNS))

    def _plain_title(self, key: str) -> str:
        return re.sub(r"\d+", " ", self.title(key))

    def doubt(self, name: str) -> None:
        """Makes the table with this name of ours a stranger, until it is taken for something."""
        if name in self and name not in self._named:
            self._loaders[f"{name} in doubt"] = self._loaders.pop(name)  # no other key has spaces

    def take_for(self, name: str, key: str) -> None:
        if key not in self._loaders:
            return
        self._loaders[name] = self._loaders.pop(key)
        if key_of(self.title(name)) != name:
            self.remarks.append(f"read the table {self.title(name)!r} as {name}")
            self._readings.append(ColumnReading(self.title(name), "(all)", f"the table {name}", False))

    def share(self, name: str, source: str) -> None:
        """Lets one table be read as two."""
        self._loaders[name] = self._loaders[source]

    def part(self, source: str, grids: Mapping[str, Grid]) -> None:
        """Replaces one table with several."""
        title = self._loaders.pop(source)[0]
        for name, grid in grids.items():
            self._loaders[name] = title, lambda *_, grid=grid: grid

    def expect(self, required: Collection[str]) -> None:
        others = "".join(f"; {name} is not read, since {why}" for name, why in self._beside.items())
        missing = {name: f"there is no table called {name}, as a CSV file or a sheet" for name in required}
        for name in (name for name in missing if name not in self):
            missing[name] += f"; {self._found()}; name yours in the setting {TABLES}{name}{others}"
            likely = [self.title(key) for key, role in self.roles.items() if role == name]
            self.ask(missing[name], *(Answer(f"it is {own!r}", {TABLES + name: own}) for own in likely))
        refuse(text for name, text in missing.items() if name not in self)

    def _found(self) -> str:
        return f"found: {listing((own for own, _ in self._sources.values()), 10) or 'none'}"

    def table(self, name: str, headings: Headings, ids: Collection[str] = (), row_ids: Collection[str] = ()) -> Table:
        """With `ids`, the header may instead be those ids, and the table a matrix with `row_ids` down its side."""
        if name not in self._tables:
            score = scoring(headings := self._as_stated(name, headings), ids)
            self._tables[name] = table = Table(self._grid(name, score, headings), score, headings, self, ids, row_ids)
            missing = [] if table.is_matrix else [key for key in headings.required if key not in table]
            if "id" in missing and headings.may_be_numbered and unread.number_rows(table):
                missing.remove("id")
            refuse([self.need(table, f"there is no column {key}", [key]) for key in missing])
        return self._tables[name]

    def preview(self, name: str, headings: Headings, role: str = "") -> Preview:
        """For telling what a table is before it is read. With a `role`, it is seen as that table would be."""
        own = scoring(headings := self._as_stated(role or name, headings))
        grid = self._grid(
            name, lambda row: own(row) or (len(row) > 1 and not re.search(r"[;\t|]", "".join(row))), headings
        )
        rows = grid.top_rows()
        top = int(np.argmax([own(row) for row in rows])) if rows.size else 0
        return Preview(grid, top, header_of(rows[top] if rows.size else (), headings))

    def columns_in(self, name: str, headings: Headings) -> Collection[str]:
        return self.preview(name, headings).header.places

    def found_in(self, name: str, headings: Headings, role: str = "") -> set[str]:
        """Those of our columns that it has. A table that cannot be read is none of ours."""
        try:
            return {*self.preview(name, headings, role).header.places}
        except InputError:
            return set()

    def _grid(self, name: str, score: HeaderScore, headings: Headings) -> Grid:
        if (key := (self._loaders[name][1], headings.table, self._encoding)) not in self._grids:
            self._grids[key] = key[0](score, headings, self._encoding)
        return self._grids[key]

    def _as_stated(self, name: str, headings: Headings) -> Headings:
        stated = with_prefix(f"{name}.", self._columns)
        optional = tuple(key for key in headings.hints if key in stated and key not in headings.known)
        known = {key: stated[key] for key in (*headings.known, *optional) if key in stated}
        return headings._replace(
            text=(*headings.text, *optional), table=name, stated=known, ignored=stated.get(_IGNORE, "")
        )

    def settings(
        self, known: Collection[str], hours: tuple[str, ...], aliases: Aliases
    ) -> dict[str, tuple[Table, int]]:
        """The row of each setting that has a value. Some of them say how to read the other tables."""
        if given := [(key, "" if value is None else value) for key, value in self.choices.settings.items()]:
            grid, score = grid_of("the settings given", [SETTINGS.required, *given], 0), scoring(SETTINGS)
            self._tables[grid.name] = table = Table(grid, score, SETTINGS._replace(table="settings"), self, (), ())
            self._take_settings(table, rows_of_settings(table, known, hours, aliases), known)
        if "settings" in self:
            table = self.table("settings", SETTINGS)
            self._take_settings(table, rows_of_settings(table, known, hours, aliases), known)
        return self._settings

    def _take_settings(self, table: Table, rows: dict[str, int], known: Collection[str]) -> None:
        """The first word on each holds."""
        values = {key: text for key, row in rows.items() if (text := table.text(row, "value"))}
        self._columns = merged(self._columns, with_prefix(COLUMNS, values))
        self.confirmed += f",{values.get('confirm', '')}"
        self._name_tables(with_prefix(TABLES, values))
        if "decimal_mark" in values and not self.stated_mark:
            self.stated_mark = _MARK_NAMES[table.choice(rows["decimal_mark"], "value", _MARK_NAMES)]
        if (encoding := values.get("encoding")) and not self._encoding:
            try:
                self._encoding = codecs.lookup(encoding).name
                b"a".decode(encoding, "ignore")
            except (LookupError, ValueError):
                raise table.error(rows["encoding"], "value", f"unknown encoding {encoding!r}") from None
        self._settings = {key: (table, rows[key]) for key in values if key in known} | self._settings

    def marks_beside(self, separator: str) -> set[str]:
        """The decimal marks of the tables that were saved with this separator."""
        return set().union(*(table.marks for table in self._tables.values() if table.separator == separator))

"""What the instances of both problems share: what they offer a user, and what their results must say of them."""

import os
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import wraps
from typing import Any, ClassVar, ParamSpec, Protocol, TypeVar

from ..errors import InputWarning, RoutineWarning
from ..io.labels import told_apart, with_label
from ..io.osrm import MAX_SNAP, TIMEOUT
from ..io.readings import Reading
from ..io.tables.book import Book
from ..questions import Question
from ..schema import Units

Self = TypeVar("Self", bound="Study")
Arguments = ParamSpec("Arguments")


class InstanceServices(Protocol):
    @property
    def what_if(self) -> Callable[[Any, dict[str, Any]], Any]: ...

    @property
    def with_roads(self) -> Callable[[Any, dict[str, Any]], Any]: ...

    def write_instance(self, instance: Any, path: str | os.PathLike[str]) -> None: ...


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Study:
    units: Units = field(default_factory=Units)
    scenario: Mapping[str, Any] = field(default_factory=dict)  # the changes made since it was read
    warnings: tuple[str, ...] = ()  # from reading it
    reading: Reading = field(default_factory=Reading)  # of its tables
    questions: tuple[Question, ...] = ()  # from reading it, which must be answered before a search
    confirmed: str = ""  # the topics of such questions that the user has settled, with commas between

    _problem: ClassVar[InstanceServices]

    def what_if(self: Self, **changes: Any) -> Self:
        """A copy under a scenario. The keywords are the command line's `scenario.` keys."""
        changed: Self = self._problem.what_if(self, changes)
        return changed

    def with_roads(
        self: Self,
        url: str,
        *,
        max_snap: float = MAX_SNAP,
        timeout: float = TIMEOUT,
        cache: str | os.PathLike[str] | None = None,
        reuse: bool = False,
    ) -> Self:
        """A copy with the distances and travel times of the OSRM server at this address.

        No site may lie over `max_snap` metres from a road. `timeout` is in seconds, and `cache` is a folder.
        With `reuse`, the legs in it are taken though the server cannot prove that its map is the same.
        """
        options = {"server": url, "max_snap": max_snap, "timeout": timeout, "cache": cache and os.fspath(cache)}
        changed: Self = self._problem.with_roads(self, options | {"reuse": reuse})
        return changed

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the instance as `.json`, as `.xlsx`, or as a folder of CSV files."""
        self._problem.write_instance(self, path)

    def from_tables(self: Self, book: Book, source: str = "") -> Self:
        """With what the reading of that book found."""
        return replace(self, reading=book.account(source), questions=tuple(book.questions), confirmed=book.confirmed)

    @property
    def labels(self) -> Units:
        """The units that are given, and any that follow from the rest."""
        return self.units

    def as_load(self, load: float) -> str:
        return with_label(load, self.units.load_unit)

    def as_length(self, length: float) -> str:
        return with_label(length, self.labels.distance_unit)

    def as_times(self, time: float, limit: float) -> tuple[str, str]:
        return told_apart(time, limit, self.units.time_unit)

    def labelled(self: Self, units: Units) -> Self:
        return replace(self, units=Units(**self.units.given() | units.given()))

    def noting(self: Self, changes: Mapping[str, Any]) -> Self:
        """Adds to the record of the scenario. Factors multiply; other values replace each other."""
        record = {**self.scenario, **changes}
        if "flow_scale" in changes:
            record["flow_scale"] *= self.scenario.get("flow_scale", 1)
        for key in {"force_open", "force_shut"} & set(changes):
            record[key] = list(dict.fromkeys([*self.scenario.get(key, ()), *changes[key]]))
        return replace(self, scenario=record)


def keeping_warnings(reader: Callable[Arguments, Self]) -> Callable[Arguments, Self]:
    """The instance remembers the reader's warnings, which are still issued."""

    @wraps(reader)
    def read(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Self:
        caught: list[warnings.WarningMessage] = []
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", InputWarning)
                instance = reader(*arguments, **keywords)
        finally:
            caught.sort(key=lambda one: one.category is RoutineWarning)
            for one in caught:
                warnings.warn(one.message, stacklevel=2)
        ours = (str(one.message) for one in caught if issubclass(one.category, InputWarning))
        return replace(instance, warnings=tuple(dict.fromkeys(ours)))

    return read

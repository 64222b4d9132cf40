"""Gathers a file's faults, so that one run names them all."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import TypeVar

from ..errors import InputError

T = TypeVar("T")

MOST_FAULTS = 20
# So that one spoilt column does not crowd out the rest. The last of these only says that there are more.
MOST_IN_A_COLUMN = 6


class _Several(InputError):
    def __str__(self) -> str:
        return in_one_message(self.args)


def in_one_message(faults: Sequence[str]) -> str:
    count = f"{len(faults)} faults" if len(faults) <= MOST_FAULTS else f"the first {MOST_FAULTS} faults"
    return "\n  ".join([f"{count}:", *faults[:MOST_FAULTS]]) if faults[1:] else "".join(faults)


def faults_of(error: InputError) -> list[str]:
    return list(error.args) if isinstance(error, _Several) else [str(error)]


def refuse(faults: Iterable[str]) -> None:
    """Raises one error for them all, if there are any."""
    if found := list(islice(faults, MOST_FAULTS + 1)):
        raise _Several(*found) from None


class Faults:
    """Outside `gathering`, the first fault is raised at once."""

    def __init__(self) -> None:
        self._found: dict[Hashable, str] = {}
        self._in_column = Counter[str]()
        self._is_gathering = False

    @contextmanager
    def gathering(self) -> Iterator[None]:
        self._is_gathering = True
        try:
            yield
        except InputError as error:
            self._keep(error)
        finally:
            self._is_gathering = False
        self.check()

    def check(self) -> None:
        refuse(self._found.values())

    def add(self, error: InputError, column: str, row: int | None) -> None:
        """A cell's first fault is the cause of its others."""
        if not self._is_gathering:
            raise error
        if (column, row) not in self._found:
            self._in_column[column] += 1
            if self._in_column[column] < MOST_IN_A_COLUMN:
                self._found[column, row] = str(error)
            else:
                self._found[column] = f"{column}: further rows have faults too"

    def attempt(self, read: Callable[[], T], otherwise: T) -> T:
        """For a part that the others can be checked without."""
        try:
            return read()
        except InputError as error:
            self._keep(error)
            return otherwise

    def _keep(self, error: InputError) -> None:
        self._found |= {fault: fault for fault in faults_of(error) if fault not in self._found.values()}

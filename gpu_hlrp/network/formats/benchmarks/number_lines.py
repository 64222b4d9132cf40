"""A cursor over the lines of numbers that make up the benchmark text formats."""

import math
import re
from collections import deque
from itertools import dropwhile

import numpy as np

from ....errors import InputError
from ....io.numerals import POINT, marks_shown_by, readings, two_readings
from ....schema import LARGEST

_FIRST_COUNT = re.compile(r"^[ \t\xa0;\"]*\d[\d.,eE+\- \t\xa0;\"]*$", re.M)  # any title comes before it
_WORD = re.compile(r'[^ \t\f\v\xa0;"\x1a]+')  # files from DOS may end in Ctrl-Z


class NumberLines:
    def __init__(self, text: str) -> None:
        lines = dropwhile(lambda line: not _FIRST_COUNT.match(line[1]), enumerate(text.splitlines(), 1))
        # A line's words are kept last first, as a list: a deque for each line would take ten times the memory.
        self._lines = deque((number, words[::-1]) for number, line in lines if (words := _WORD.findall(line)))
        self._marks = marks_shown_by(word for _, words in self._lines for word in words)
        self._at = 1

    @staticmethod
    def could_be(content: bytes) -> bool:
        """Whether a line of numbers is among the first."""
        return any(map(_FIRST_COUNT.match, content[:4096].decode(errors="ignore").strip().splitlines()[:10]))

    def __len__(self) -> int:
        """How many numbers are left."""
        return sum(len(words) for _, words in self._lines)

    def width_of_next(self, skipped: int = 0) -> int:
        return len(self._lines[skipped][1]) if len(self._lines) > skipped else 0

    def error(self, cause: str) -> InputError:
        return InputError(f"line {self._at}: {cause}")

    def number(self, what: str, *, signed: bool = False) -> float:
        """The next number, on this line or a later one."""
        if not self._lines:
            raise self.error(f"the file is cut off before {what}")
        self._at, words = self._lines[0]
        word = words.pop()
        if not words:
            self._lines.popleft()
        found = {POINT: float(word)} if word.isascii() and word.isdigit() else readings(word)
        if len({*found.values()}) > 1:
            marks = self._marks or ({POINT} if POINT in word else set())
            if len(marks) != 1:
                raise self.error(f"{what} is ambiguous: {two_readings(word)}")
            found = {mark: found[mark] for mark in marks}
        value = next(iter(found.values()), math.nan)
        if not abs(value) <= LARGEST:
            raise self.error(f"{what} must be a finite number, found {word[:40]!r}")
        if value < 0 and not signed:
            raise self.error(f"{what} must not be negative, found {word}")
        return value

    def whole(self, what: str, most: float = math.inf) -> int:
        value = self.number(what)
        if value != int(value) or value > most:
            limit = f" from 0 to {most}" if most < math.inf else ""
            raise self.error(f"{what} must be a whole number{limit}, found {value:g}")
        return int(value)

    def numbers(self, count: int, what: str) -> np.ndarray:
        return np.array([self.number(f"{what} {number + 1}") for number in range(count)])

    def table(self, count: int, owner: str, columns: tuple[str, ...]) -> np.ndarray:
        """A line for each of `count` owners. Columns beyond those named are ignored."""
        return np.array([self.line(f"{owner} {number + 1}", columns) for number in range(count)])

    def line(self, owner: str, columns: tuple[str, ...]) -> list[float]:
        if self._lines and self.width_of_next() < len(columns):
            self._at = self._lines[0][0]
            raise self.error(
                f"{owner} needs {', '.join(columns)}, but the line has only {self.width_of_next()} of them"
            )
        values = [self.number(f"the {column} of {owner}", signed=column in ("x", "y")) for column in columns]
        if self._lines and self._lines[0][0] == self._at:
            self._lines.popleft()
        return values

    def finish(self) -> None:
        if self._lines:
            self._at = self._lines[0][0]
            raise self.error("the file goes on after its last entry; check the counts at its top")

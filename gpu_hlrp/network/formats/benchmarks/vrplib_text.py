"""The keys and sections of a VRPLIB file.

The vrplib package does not serve here: it drops node numbers unread, lets a repeated key win, stops at a comment that
holds "EOF", and knows two of TSPLIB's nine layouts of a matrix.
"""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ....errors import InputError
from ....schema import LARGEST

_SIGN = re.compile(rb"(?:^|[\r\n])[ \t]*(?:DIMENSION[ \t]*:|[A-Z_]+_SECTION\b)")
_HEADING = re.compile(r"^[ \t]*([A-Z_0-9]+_SECTION)[ \t:]*$", re.M)
_END = re.compile(r"^[ \t]*EOF[ \t\x1a]*$", re.M)
_OF_ALL_NODES = "NODE_COORD_SECTION", "DEMAND_SECTION", "PICKUP_AND_DELIVERY_SECTION"


def is_vrplib(content: bytes) -> bool:
    return bool(_SIGN.search(content, 0, 1 << 16))


def has_end(content: bytes) -> bool:
    return content.rstrip(b" \t\r\n\x1a").endswith(b"EOF")


class Section(NamedTuple):
    name: str
    first_line: int
    body: str
    first_node: int = 1

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        for number, line in enumerate(self.body.split("\n"), self.first_line):
            if (words := line.split()) and not words[0].startswith("#"):
                yield number, words

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"line {line}, in {self.name}: {cause}")

    def node_in(self, line: int, word: str, nodes: int) -> int:
        """From 0."""
        if not (0 <= (node := number_in(word) - self.first_node) < nodes and node.is_integer()):
            numbers = f"{self.first_node} to {nodes + self.first_node - 1:,}"
            raise self.error(line, f"expected a node from {numbers}, found {word[:40]!r}")
        return int(node)

    def numbered(self, size: int, columns: tuple[str, ...], kind: str = "node", *, signed: bool = False) -> np.ndarray:
        """[row, column], from a line for each node or vehicle."""
        self.check_rows(size, columns, kind)
        return self.numbers(signed=signed).reshape(size, -1)[:, 1:]

    def check_rows(self, size: int, columns: tuple[str, ...], kind: str) -> None:
        """With no columns, a line may have any length."""
        count = 0
        for count, (line, words) in enumerate(self.rows(), 1):
            if columns and len(words) != 1 + len(columns):
                raise self.error(line, f"expected the {kind}, {' and '.join(columns)}, found {' '.join(words)[:60]!r}")
            if number_in(words[0]) != (own := count - 1 + (self.first_node if kind == "node" else 1)):
                raise self.error(line, f"expected {kind} {own}, found {words[0][:40]!r}")
        if count != size:
            key = "DIMENSION" if kind == "node" else "VEHICLES"
            raise InputError(f"{self.name} has {count:,} {kind}s, but {key} is {size:,}")

    def numbers(self, *, signed: bool = False) -> np.ndarray:
        """All in a row, wherever the lines end."""
        lowest = -LARGEST if signed else 0
        values = np.fromiter((number_in(word) for _, words in self.rows() for word in words), float)
        for place in np.flatnonzero(~((lowest <= values) & (values <= LARGEST)))[:1].tolist():
            line, word = next(islice(((line, word) for line, words in self.rows() for word in words), place, None))
            cause = "must not be negative" if -LARGEST <= values[place] < 0 else "is not a finite number"
            raise self.error(line, f"{word[:40]!r} {cause}")
        return values


def number_in(word: str) -> float:
    """NaN for what is no number."""
    try:
        return float(word)
    except ValueError:
        return np.nan


def count_in(keys: dict[str, str], key: str) -> int:
    if not (1 <= (value := number_in(keys[key])) <= 2**53 and value.is_integer()):
        raise InputError(f"{key} must be a whole number above 0, found {keys[key][:40]!r}")
    return int(value)


def amount_in(keys: dict[str, str], key: str, *, positive: bool = False) -> float:
    if not 0 <= (value := number_in(keys[key])) <= LARGEST or (positive and not value):
        raise InputError(f"{key} must be a number {'above' if positive else 'of at least'} 0, found {keys[key][:40]!r}")
    return value


def parts_of(text: str) -> tuple[dict[str, str], dict[str, Section]]:
    text = _END.split(text.replace("\r\n", "\n").replace("\r", "\n"), maxsplit=1)[0]
    head, *rest = _HEADING.split(text)
    keys: dict[str, str] = {}
    for number, line in enumerate(map(str.strip, head.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        key, colon, value = map(str.strip, line.partition(":"))
        if not colon:
            raise InputError(f"line {number}: expected KEY : VALUE or a section, found {line[:60]!r}")
        if (key := key.upper()) in keys and key != "COMMENT":
            raise InputError(f"line {number}: {key[:40]} is given twice")
        keys[key] = value
    sections: dict[str, Section] = {}
    number = head.count("\n") + 1
    for name, body in zip(rest[::2], rest[1::2], strict=True):
        if name in sections:
            raise InputError(f"line {number}: {name} is given twice")
        sections[name] = Section(name, number, body)
        number += body.count("\n")
    listing = next((sections[name] for name in _OF_ALL_NODES if name in sections), None)
    if listing and next((words[0] for _, words in listing.rows()), "") == "0":
        sections = {name: section._replace(first_node=0) for name, section in sections.items()}
    return keys, sections

"""Typed JSON decoding whose errors give the line or the key."""

import re
from collections.abc import Iterator
from typing import Any, TypeVar

import msgspec

from ..errors import InputError
from ..schema import explain

T = TypeVar("T")

_PIECE_BYTES = 1 << 22
_BETWEEN_ROWS = re.compile(rb"\]\s*,")


def decode(content: bytes, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(content, type=kind)
    except msgspec.ValidationError as error:
        raise InputError(explain(error, kind)) from None
    except msgspec.DecodeError as error:
        raise InputError(_syntax_error(content, str(error))) from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None


def top_level(content: bytes) -> dict[str, msgspec.Raw]:
    return decode(content, dict[str, msgspec.Raw])


def decode_rows(raw: msgspec.Raw, row: Any, key: str) -> Iterator[tuple[int, list[Any]]]:
    """A long list of lists in pieces, each with its first index: as Python objects it would fill the memory."""
    text = memoryview(raw)
    kind = list[row]
    if text[:1] != b"[":
        raise InputError(f"{key}: expected a list")
    decoder = msgspec.json.Decoder(kind)
    start = 1
    first = 0
    reach = _PIECE_BYTES
    while start < len(text):
        gap = _BETWEEN_ROWS.search(text, start + reach)
        end = gap.end() - 1 if gap else len(text) - 1
        try:
            rows = decoder.decode(b"".join([b"[", text[start:end], b"]"]))
        except msgspec.ValidationError as error:
            local = re.fullmatch(r"\[(\d+)\](.*)", explain(error, kind), re.S)
            raise InputError(f"{key}[{first + int(local[1])}]{local[2]}" if local else f"{key}: {error}") from None
        except msgspec.DecodeError as error:
            if not gap:
                raise InputError(f"{key}: {error}") from None
            reach = end - start  # the cut fell inside an id
            continue
        yield first, rows
        start = end + 1
        first = first + len(rows)
        reach = _PIECE_BYTES


def _syntax_error(content: bytes, message: str) -> str:
    found = re.search(r"malformed: (.*) \(byte (\d+)\)", message)
    offset, cause = (int(found[2]), f"not valid JSON ({found[1]})") if found else (len(content), "the file is cut off")
    if word := re.search(rb"NaN|-?Infinity", content[max(0, offset - 1) : offset + 9]):
        cause = f"{word[0].decode()} is not a finite number"
    line, column = content.count(b"\n", 0, offset) + 1, offset - content.rfind(b"\n", 0, offset)
    return f"line {line}, column {column}: {cause}"

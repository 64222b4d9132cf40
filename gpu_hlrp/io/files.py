"""Reading and writing files, so that errors name the file and nothing is ever half written."""

import codecs
import os
import re
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from ..errors import InputError, InputWarning

LARGEST_FILE = 1 << 30


@contextmanager
def blaming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Puts the file's name before any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from error


def read_utf8(path: Path, code_page: str | None = None) -> bytes:
    """The file's text as UTF-8 with no byte-order mark, whichever way it was saved."""
    if path.stat().st_size > LARGEST_FILE:
        raise InputError(f"the file is larger than the limit of {LARGEST_FILE >> 20:,} MB")
    content = path.read_bytes()
    encoding = _encoding(content)
    try:
        if encoding is None and code_page is None:
            content = _from_windows_1252(path, content).encode()
        elif encoding != "utf-8":
            content = content.decode(encoding or code_page or "").encode()
    except UnicodeError as error:
        raise InputError(f"not readable as text ({error})") from None
    if (null := content.find(0)) >= 0:
        line = content.count(b"\n", 0, null) + 1
        raise InputError(f"line {line} holds a NUL byte, so the file is damaged or not text")
    if not content or content.isspace():
        raise InputError("the file is empty")
    return content


def _from_windows_1252(path: Path, content: bytes) -> str:
    """The code page is a guess, so we warn of it. Its five unused bytes pass, as they do in Windows."""
    letters = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
    text = codecs.charmap_decode(content, "strict", letters)[0]
    if "\0" not in text and (word := re.search(r"\w{0,20}[^\x00-\x7f\W]\w{0,20}", text[:100_000])):
        warnings.warn(f"{path}: not UTF-8, so read as Windows-1252, as in {word[0]!r}", InputWarning, stacklevel=2)
    return text


def _encoding(content: bytes) -> str | None:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if wide := re.search(rb"\0[^\0]\0[^\0]\0", content[:4096]):  # ASCII in UTF-16 with no byte-order mark
        return "utf-16-le" if wide.start() % 2 else "utf-16-be"
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def kind_of(path: str | os.PathLike[str]) -> Literal["json", "workbook", "folder"]:
    """What a user means to be written there."""
    suffix = Path(path).suffix.lower()
    if os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep)) or not (suffix or os.path.exists(path)):
        return "folder"
    return "workbook" if suffix == ".xlsx" else "json"


def write_atomically(path: str | os.PathLike[str], content: bytes) -> None:
    with replacing(Path(path)) as draft:
        draft.write_bytes(content)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives the name of a draft, which takes the file's place once it is whole."""
    draft = path.parent / f".{uuid.uuid4().hex}{path.suffix[:20]}"
    with blaming(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)

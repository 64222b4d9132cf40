"""Reading and writing files, so that errors name the file and nothing is ever half written."""

import codecs
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError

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


def read_utf8(path: Path) -> bytes:
    """The file's text as UTF-8 with no byte-order mark, whichever way it was saved."""
    if path.stat().st_size > LARGEST_FILE:
        raise InputError(f"the file is larger than the limit of {LARGEST_FILE >> 20:,} MB")
    content = path.read_bytes()
    encoding = _encoding(content)
    try:
        if encoding != "utf-8":
            content = content.decode(encoding).encode()
    except UnicodeError as error:
        raise InputError(f"not readable as text ({error})") from None
    if not content or content.isspace():
        raise InputError("the file is empty")
    return content


def _encoding(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    if (first_null := content.find(0, 0, 64)) >= 0:
        return "utf-16-le" if first_null % 2 else "utf-16-be"
    try:
        if not content.isascii():
            content.decode()
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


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

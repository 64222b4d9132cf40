"""Reading and writing files, so that errors name the file and nothing is ever half written."""

import os
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

from ..errors import InputError, InputWarning
from ..questions import OpenQuestions

LARGEST_FILE = 1 << 30
_UNICODE = "ascii", "utf-8", "utf-8-sig", *(f"utf-{bits}{order}" for bits in (16, 32) for order in ("", "-le", "-be"))


@contextmanager
def blaming(path: str | os.PathLike[str]) -> Iterator[None]:
    """Puts the file's name before any complaint about it."""
    try:
        yield
    except OpenQuestions:
        raise
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise InputError(f"{path}: {(error.strerror or str(error)).lower()}") from error


def read_utf8(path: Path, code_page: str | None = None) -> bytes:
    """The file's text as UTF-8 with no byte-order mark. It was saved in Unicode, or else in the code page."""
    import chardet

    if path.stat().st_size > LARGEST_FILE:
        raise InputError(f"the file is larger than the limit of {LARGEST_FILE >> 20:,} MB")
    content, other = path.read_bytes(), code_page or "cp1252"
    try:
        found = chardet.detect(
            content, max_bytes=LARGEST_FILE, include_encodings=(*_UNICODE, other), no_match_encoding=other
        )
        content = content.decode(found["encoding"] or "utf-8").encode()
    except ValueError as error:
        raise InputError(f"not readable as text ({error}); save it as UTF-8, or check the setting encoding") from None
    if (null := content.find(0)) >= 0:
        line = content.count(b"\n", 0, null) + 1
        raise InputError(f"line {line} holds a NUL byte, so the file is damaged or not text")
    if not content or content.isspace():
        raise InputError("the file is empty")
    if found["encoding"] == "Windows-1252" and not code_page and not content.isascii():
        warnings.warn(f"{path}: not Unicode, so read as Windows-1252", InputWarning, stacklevel=2)
    return content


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

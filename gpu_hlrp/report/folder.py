"""An output folder remembers which files are ours, so that a user's own is never replaced."""

import os
import tempfile
from collections.abc import Iterable
from pathlib import Path

from ..errors import InputError
from ..io.files import blaming, write_atomically

_LIST = ".gpu-hlrp-results"


def ours_in(folder: Path) -> set[str]:
    with blaming(folder / _LIST):
        return set((folder / _LIST).read_text("ascii", "replace").split()) if os.path.exists(folder / _LIST) else set()


def make_room(folder: Path, names: Iterable[str]) -> None:
    """Makes sure, before any work, that these files can be written."""
    with blaming(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    ours = ours_in(folder)
    for path in (folder / name for name in names):
        if path.is_dir() or (path.exists() and path.name not in ours):
            raise InputError(f"{path} is in the way, and is not from an earlier run; choose another output folder")


def note(folder: Path, added: Iterable[str] = (), removed: Iterable[str] = ()) -> None:
    names = ours_in(folder).union(added).difference(removed)
    write_atomically(folder / _LIST, "".join(f"{name}\n" for name in sorted(names)).encode())

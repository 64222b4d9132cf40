"""An output folder remembers what we wrote to it, so that nothing of a user's is ever lost."""

import hashlib
import itertools
import os
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import InputError
from ..io.files import blaming, replacing, write_atomically

_LIST = ".gpu-hlrp-results"  # a line for each file of ours: its name, and the digests that it may have
_LOCK = ".gpu-hlrp-lock"


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.backups: dict[str, Path] = {}  # by the reason for them
        self._kept: set[tuple[str, str]] = set()  # names and digests

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keeps other runs out. The system frees the lock if this one is killed."""
        from filelock import FileLock, Timeout

        with ExitStack() as stack:
            with blaming(self.path), suppress(NotImplementedError):  # some shared file systems have no locks
                self.path.mkdir(parents=True, exist_ok=True)
                try:
                    stack.enter_context(FileLock(self.path / _LOCK, timeout=0, thread_local=False))
                except Timeout:
                    raise InputError("another run is writing to this folder; wait, or choose another") from None
            yield

    def ours(self) -> dict[str, list[str]]:
        with blaming(path := self.path / _LIST):
            lines = path.read_text("ascii", "replace").splitlines() if os.path.exists(path) else []
        return {words[0]: words[1:] for words in map(str.split, lines) if words}

    def make_room(self, names: Iterable[str]) -> None:
        """Makes sure, before any work, that these files can be written."""
        with blaming(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
        ours = self.ours()
        for path in (self.path / name for name in names):
            if path.is_dir() or (path.exists() and path.name not in ours):
                raise InputError(f"{path} is in the way, and is not from an earlier run; choose another output folder")

    def write(self, name: str, content: bytes) -> None:
        # Until the new file is in place, the old one must still count as ours.
        self._note(name, [*self._keep_if_edited(name), _digest(content)])
        write_atomically(self.path / name, content)

    def remove(self, name: str) -> None:
        self._keep_if_edited(name)
        with suppress(OSError):  # such as a workbook that is open in Excel
            (self.path / name).unlink(missing_ok=True)
            self._note(name, [])

    def keep(self, name: str, reason: str) -> None:
        """Copies a file to a folder such as `start-1`."""
        if reason not in self.backups:
            numbered = (self.path / f"{reason}-{number}" for number in itertools.count(1))
            self.backups[reason] = next(itertools.filterfalse(Path.exists, numbered))
        with replacing(self.backups[reason] / name) as draft:
            shutil.copyfile(self.path / name, draft)
            digest = _digest(draft.read_bytes())
        self._kept.add((name, digest))

    def _keep_if_edited(self, name: str) -> list[str]:
        """Returns the file's digest, if it is one that we wrote."""
        with blaming(path := self.path / name):
            if not path.is_file():
                return []
            digest = _digest(path.read_bytes())
        if digest in self.ours().get(name, ()):
            return [digest]
        if (name, digest) not in self._kept:
            self.keep(name, "edited")
        return []

    def _note(self, name: str, digests: list[str]) -> None:
        others = [[own, *known] for own, known in self.ours().items() if own != name]
        lines = sorted([*others, [name, *digests]] if digests else others)
        write_atomically(self.path / _LIST, "".join(" ".join(line) + "\n" for line in lines).encode("ascii", "replace"))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]

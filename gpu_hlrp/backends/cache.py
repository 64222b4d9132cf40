"""The folders that keep compiled kernels."""

import contextlib
import hashlib
import os
import tempfile
import uuid
from functools import cache
from pathlib import Path

import platformdirs
from filelock import BaseFileLock, FileLock

_SEAL = hashlib.sha256().digest_size


class Cache:
    """It writes to the first folder that allows it, and also reads those before: an image may have been built ahead."""

    def __init__(self, *folders: Path) -> None:
        self.folders = folders

    @classmethod
    def usual(cls) -> "Cache":
        return _usual(os.environ.get("NUMBA_CACHE_DIR"))

    @property
    def is_lasting(self) -> bool:
        return self.folders[-1] not in _temporary

    def read(self, name: str) -> bytes | None:
        """None also for a file that is damaged."""
        for folder in self.folders:
            with contextlib.suppress(OSError):
                stored = (folder / name).read_bytes()
                if stored == _sealed(stored[_SEAL:]):
                    return stored[_SEAL:]
        return None

    def write(self, name: str, content: bytes) -> None:
        """Atomically. A full disk only means that it is compiled again."""
        draft = self.folders[-1] / uuid.uuid4().hex
        with contextlib.suppress(OSError):
            draft.write_bytes(_sealed(content))
            draft.replace(self.folders[-1] / name)
        with contextlib.suppress(OSError):
            draft.unlink()

    def lock(self, name: str) -> BaseFileLock:
        return FileLock(self.folders[-1] / f"{name}.lock")


def _sealed(content: bytes) -> bytes:
    return hashlib.sha256(content).digest() + content


_temporary: dict[Path, object] = {}  # each is removed when this process ends


@cache
def _usual(chosen: str | None) -> Cache:
    first = Path(chosen, "gpu-hlrp").absolute() if chosen else Path(__file__).parent.parent / "__pycache__" / "kernels"
    folders = []
    for folder in (first, platformdirs.user_cache_path("gpu-hlrp", appauthor=False)):
        folders.append(folder)
        with contextlib.suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return Cache(*folders)
    scratch = tempfile.TemporaryDirectory(prefix="gpu-hlrp-")
    _temporary[Path(scratch.name)] = scratch
    return Cache(*folders, Path(scratch.name))

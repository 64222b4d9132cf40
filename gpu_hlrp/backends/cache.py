"""The folders that keep compiled kernels."""

import contextlib
import hashlib
import os
import tempfile
import threading
import uuid
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import platformdirs
from filelock import FileLock, Timeout

_SEAL = hashlib.sha256().digest_size
_HEARTBEAT = 0.25  # seconds between the signs of life of a process that compiles
_PATIENCE = 5.0  # seconds without one, after which it counts as stopped


class Cache:
    """It writes to the first folder that allows it, and also reads those before: an image may have been built ahead."""

    def __init__(self, *folders: Path) -> None:
        self.folders = folders

    @classmethod
    def usual(cls) -> "Cache":
        return _usual(os.environ.get("NUMBA_CACHE_DIR"))

    @property
    def is_lasting(self) -> bool:
        return self.folders[-1] not in _passing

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

    @contextlib.contextmanager
    def claim(self, name: str, waits: bool) -> Iterator[bool]:
        """Whether to compile it here: not while another process does. One that has stopped is not waited for."""
        path = self.folders[-1] / f"{name}.lock"
        lock, is_ours = FileLock(path), True
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError, NotImplementedError):  # with no locks, it is at worst compiled twice
                while True:
                    before = _last_heartbeat(path)
                    with contextlib.suppress(Timeout):
                        stack.enter_context(lock.acquire(_PATIENCE if waits else 0))
                        stack.enter_context(_beating(path))
                        break
                    if not waits or _last_heartbeat(path) == before:
                        is_ours = waits
                        break
            yield is_ours


def _heart(lock: Path) -> Path:
    """Not the lock's own file, which some releases of filelock rewrite at every attempt."""
    return lock.with_suffix(".alive")


def _last_heartbeat(lock: Path) -> int | None:
    """It is only compared with itself, since the clocks of a cluster differ."""
    with contextlib.suppress(OSError):
        return _heart(lock).stat().st_mtime_ns
    return None


@contextlib.contextmanager
def _beating(lock: Path) -> Iterator[None]:
    def beat() -> None:
        with contextlib.suppress(OSError):
            while not is_over.wait(_HEARTBEAT):
                _heart(lock).touch()
            _heart(lock).unlink()

    is_over = threading.Event()
    (thread := threading.Thread(target=beat, name="gpu-hlrp-heartbeat", daemon=True)).start()
    try:
        yield
    finally:
        is_over.set()
        thread.join()


def _sealed(content: bytes) -> bytes:
    return hashlib.sha256(content).digest() + content


_passing: dict[Path, object] = {}  # folders that keep nothing beyond this process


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
    scratch = None
    with contextlib.suppress(OSError):  # with no temporary folder either, every write is in vain
        scratch = tempfile.TemporaryDirectory(prefix="gpu-hlrp-")
        folders.append(Path(scratch.name))
    _passing[folders[-1]] = scratch
    return Cache(*folders)

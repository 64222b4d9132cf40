"""Compiles kernels in several processes, each kernel once.

A kernel's IR names its file in the cache, so solvers and builds share whatever translates alike. Whoever holds that
name's lock compiles it. The locks thus share the work out, among our own helpers and among other runs too.
"""

import contextlib
import hashlib
import os
import pickle
import subprocess
import sys
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from .arguments import Signature
from .cache import Cache
from .kernel import Kernel

_SIZE_PER_PROCESS = 100_000  # characters of IR that repay the start of a helper
_MOST_PROCESSES = 8

Report = Callable[[float], None]  # is told the share that is done


class Compiler(ABC):
    """Its `repr` must say all that its output depends on."""

    @abstractmethod
    def translate(self, kernel: Kernel, signature: Signature) -> str: ...

    @abstractmethod
    def compile(self, text: str) -> bytes: ...

    @abstractmethod
    def load(self, built: bytes) -> Any: ...


class Request(NamedTuple):
    kernel: Kernel
    signature: Signature


class Compilation:
    """Finds what the cache has of some kernels. `run` compiles the rest."""

    def __init__(self, compiler: Compiler, requests: Sequence[Request]) -> None:
        self._compiler, self._cache = compiler, Cache.usual()
        self._names: dict[Request, str] = {}
        self.built: dict[str, bytes] = {}
        self.missing: list[Request] = []
        for request in requests:
            name = (self._cache.read(self._index_of(request)) or b"").decode()
            if name and (built := self._cache.read(name)):
                self._names[request], self.built[name] = name, built
            else:
                self.missing.append(request)

    def output_for(self, request: Request) -> bytes:
        return self.built[self._names[request]]

    def run(self, processes: int, report: Report) -> None:
        texts = {}
        for request in self.missing:
            text = self._compiler.translate(*request)
            self._names[request] = name = _digest(repr(self._compiler), text)
            self._cache.write(self._index_of(request), name.encode())
            if built := self._cache.read(name):
                self.built[name] = built
            else:
                texts[name] = text
        texts = dict(sorted(texts.items(), key=lambda item: -len(item[1])))
        size = sum(map(len, texts.values()))
        helpers = min(processes - 1, _MOST_PROCESSES - 1, len(texts), size // _SIZE_PER_PROCESS)
        with _helping(helpers, self._compiler, self._cache, texts):
            for waits in (False, True):
                for name, text in texts.items():
                    if name not in self.built and (built := _build(self._compiler, self._cache, name, text, waits)):
                        self.built[name] = built
                        report(sum(len(texts[one]) for one in texts if one in self.built) / size)

    def _index_of(self, request: Request) -> str:
        """The file that names a kernel's output, so that a later run need not translate it."""
        kernel, signature = request
        source = source_digest(Path(__file__).parent.parent), source_digest(Path(kernel.__code__.co_filename))
        return f"{kernel.__name__}.{_digest(repr(self._compiler), *source, kernel.__module__, repr(signature))}"


def _digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:32]


@cache
def source_digest(place: Path) -> str:
    files = sorted(place.rglob("*.py")) if place.is_dir() else [place]
    return hashlib.sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()


def _build(compiler: Compiler, files: Cache, name: str, text: str, waits: bool) -> bytes | None:
    """None if another process is at it, unless this one `waits`."""
    with files.claim(name, waits) as is_ours:
        if not (built := files.read(name)) and is_ours:
            files.write(name, built := compiler.compile(text))
        return built


@contextlib.contextmanager
def _helping(count: int, compiler: Compiler, files: Cache, texts: dict[str, str]) -> Iterator[None]:
    """Helpers are new interpreters that never import the user's program. What they fail to do is left to the caller."""
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).parents[2]), *map(os.path.abspath, sys.path)])
    }
    command = [sys.executable, "-c", f"from {__name__} import help_out; help_out()"]
    silent: Any = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    helpers = []
    try:
        for _ in range(0 if getattr(sys, "frozen", False) else count):
            with contextlib.suppress(OSError), tempfile.TemporaryFile() as orders:
                pickle.dump((compiler, files, texts), orders)
                orders.seek(0)
                helpers.append(
                    subprocess.Popen(command, stdin=orders, env=environment, cwd=files.folders[-1], **silent)
                )
        yield
    finally:
        for helper in helpers:
            helper.kill()
            helper.wait()


def help_out() -> None:
    compiler, files, texts = pickle.load(sys.stdin.buffer)
    for name, text in texts.items():
        _build(compiler, files, name, text, waits=False)

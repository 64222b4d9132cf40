"""Names each kernel's cache file after its source.

Numba alone would not notice a change to a function in another file, and fails on a cache whose types have moved.
"""

import hashlib
import re
from functools import cache
from pathlib import Path

from .kernel import Kernel

_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\(.*?\)|.*?$)", re.M | re.S)


def cache_name(kernel: Kernel) -> str:
    """With a digest of the back ends, the kernel's file and all of ours that it imports."""
    files = set(Path(__file__).parent.rglob("*.py"))
    waiting = [Path(kernel.__code__.co_filename)]
    files.update(waiting)
    while waiting:
        found = _imported_by(waiting.pop()) - files
        files = files | found
        waiting = [*waiting, *found]
    digest = hashlib.sha256("".join([kernel.__module__, *map(_text_of, sorted(files))]).encode()).hexdigest()
    return f"{kernel.__name__}.v{digest[:16]}"


@cache
def _text_of(file: Path) -> str:
    return file.read_text(encoding="utf-8")


@cache
def _imported_by(file: Path) -> frozenset[Path]:
    candidates = []
    for dots, module, names in _RELATIVE_IMPORT.findall(_text_of(file)):
        home = file.parents[len(dots) - 1].joinpath(*module.split("."))
        modules = [home / name for name in re.findall(r"\w+", names)] if home.is_dir() else [home]
        candidates += [module.with_suffix(".py") for module in modules]
    return frozenset(filter(Path.is_file, candidates))

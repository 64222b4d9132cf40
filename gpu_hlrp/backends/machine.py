"""How many cores and how much memory this process may use, also in a container or a cluster's job.

psutil knows nothing of cgroups, and loky reads only the CPU quota of the topmost one. So they are read here.
"""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

_PROC = Path("/proc/self")


def usable_cores() -> int:
    """A quota of one and a half cores takes two threads to use up."""
    process = psutil.Process()
    cores = len(process.cpu_affinity()) if hasattr(process, "cpu_affinity") else os.cpu_count() or 1
    return math.ceil(min([cores, *_cpu_quotas()]))


def usable_memory() -> int:
    """How many more bytes this process may take. What other processes hold is not deducted."""
    process = psutil.Process()
    held = process.memory_info()
    left = [limit - held.rss for limit in (psutil.virtual_memory().total, *_memory_limits())]
    if hasattr(process, "rlimit"):  # macOS does not enforce these, and Windows has none
        for kind, used in (psutil.RLIMIT_AS, held.vms), (psutil.RLIMIT_DATA, held.data):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                left.append(limit - used)
    return max(0, int(min(left)))


def _cpu_quotas() -> Iterator[float]:
    """In cores. No limit is "max" in version 2, and -1 in version 1."""
    for group in _groups("cpu"):
        text = _read(group / "cpu.max") or f"{_read(group / 'cpu.cfs_quota_us')} {_read(group / 'cpu.cfs_period_us')}"
        if quota := re.fullmatch(r"([1-9]\d*) ([1-9]\d*)", text):
            yield int(quota[1]) / int(quota[2])


def _memory_limits() -> Iterator[int]:
    """Above `memory.high` a process lives, but crawls."""
    for group in _groups("memory"):
        limits = [_read(group / name) for name in ("memory.max", "memory.high", "memory.limit_in_bytes")]
        # Version 1 also tells of the groups above a container, which are out of its sight.
        limits += re.findall(r"hierarchical_memory_limit (\d+)", _read(group / "memory.stat"))
        yield from map(int, filter(str.isdecimal, limits))


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and of those above it, since Slurm limits the job and not its task."""
    paths: dict[str | None, PurePosixPath] = {}
    for controllers, path in re.findall(r"^\d+:([^:\n]*):(.*)$", _read(_PROC / "cgroup"), re.M):
        paths |= dict.fromkeys(controllers.split(","), PurePosixPath(path))  # version 2 names no controller
    mounts = re.findall(r"^\S+ \S+ \S+ (\S+) (\S+) .* - (cgroup2?) \S* (\S+)$", _read(_PROC / "mountinfo"), re.M)
    for root, folder, kind, options in mounts:
        path = paths.get("" if kind == "cgroup2" else controller if controller in options.split(",") else None)
        if path and path.is_relative_to(root := _unescaped(root)) and ".." not in path.parts:
            below = path.relative_to(root)  # a container mounts only its own branch
            yield from (Path(_unescaped(folder), group) for group in (below, *below.parents))


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field)


def _read(path: Path) -> str:
    with suppress(OSError):
        return os.fsdecode(path.read_bytes()).strip()
    return ""

"""The one rule for what may be replaced: only the results of an earlier run of the same kind, and those whole.

A folder lists what we wrote to it. So it can tell those files from a user's own, and see which were edited since.
"""

import hashlib
import itertools
import os
import shutil
import tempfile
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from enum import Enum
from pathlib import Path
from urllib.parse import quote, unquote

from ..errors import InputError
from ..io.files import blaming, replacing, write_atomically
from ..io.plan_files import PLAN_FILE, plan_at

_LIST = ".gpu-hlrp-results"  # a line for each file of ours: its name, and the digests that it may have
_LOCK = ".gpu-hlrp-lock"
_BACKUPS = {"start": "The plan that was there before is", "edited": "Files that had been edited are"}

HYDRA_RECORDS = ".hydra/"  # of a run's settings
ALTERNATIVES = "alternatives/"
SWEEP_RECORD = "multirun.yaml"


class Kind(Enum):
    PLAN = "a run's results"
    SWEEP = "a sweep's results"
    JOB = "the results of a sweep's job"
    OUTAGE = "an outage study"
    INSTANCE = "an instance"
    TEMPLATE = "a template"  # it is there to be filled in, so it is the user's from the start, and never listed


class Folder:
    def __init__(self, path: Path, kind: Kind, *, only: str = "") -> None:
        """If the output is `only` one file of the folder, that file has a list of its own."""
        self.path = path
        self._kind, self._only = kind, only
        self._list = path / (f".{only}{_LIST}" if only else _LIST)
        self._backups: dict[str, Path] = {}  # by the reason for them
        self._kept: set[tuple[str, str]] = set()  # names and digests
        self._starts: list[str] = []
        self._earlier: set[str] = set()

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

    def holds(self) -> Kind | None:
        """The kind of the results that are there."""
        names = self._listed()
        if not self._only and "name: gpu-hlrp" in _text_of(self.path / SWEEP_RECORD):  # also of one that was killed
            return Kind.SWEEP
        if not any(os.path.exists(self.path / name) for name in names if not name.startswith(HYDRA_RECORDS)):
            return None
        if self._only or "settings.csv" in names:
            return Kind.INSTANCE
        if "jobs.csv" in names:
            return Kind.SWEEP
        if any(name.startswith(("outages.", "without-")) for name in names):
            return Kind.OUTAGE
        return Kind.JOB if "mode: MULTIRUN" in self.hydra_record() else Kind.PLAN

    def hydra_record(self) -> str:
        return _text_of(self.path / HYDRA_RECORDS / "hydra.yaml")

    def make_room(self, names: Collection[str], source: str | None = None, plans: Iterable[str] = ()) -> None:
        """Refuses, before any work, unless these files can be written and nothing is lost by it.

        The run reads its instance from `source`, and it reads the `plans`.
        """
        ours, has_tables = self._listed(), any(name.endswith((".csv", ".geojson")) for name in names)
        taken = [name for name in sorted({*names, *ours}) if os.path.lexists(self.path / name)]
        advice = f"choose another output{' folder' * (not self._only)}"
        if source and (self.files_of(Path(source), taken) or (has_tables and _is_same(Path(source), self.path))):
            raise InputError(f"the output would be written over the input {source}; {advice}")
        for name in taken:
            # A plan may have been put there by `plan.write`. It is copied aside, as an edited file is.
            if (self.path / name).is_dir() or (name not in ours and (name != PLAN_FILE or self._only)):
                raise InputError(f"{self.path / name} is in the way, and is not from an earlier run; {advice}")
        is_instance = has_tables and all((self.path / name).exists() for name in ("settings.csv", "customers.csv"))
        if (found := Kind.INSTANCE if is_instance else self.holds()) and found != self._kind:
            place = self.path / self._only
            raise InputError(f"{place} holds {found.value}, which {self._kind.value} may not replace; {advice}")
        with blaming(self.path):
            self.path.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=self.path).close()
        self._starts = [name for plan in plans for name in self.files_of(plan_at(Path(plan)), taken)]
        self._earlier = set(ours)

    def files_of(self, source: Path, names: Iterable[str] | None = None) -> list[str]:
        """Which of these files, or of ours, are that input or among its tables, also by way of a link."""
        parts = [source, *source.glob("*.csv")]
        names = self._listed() if names is None else names
        return [name for name in names if any(_is_same(self.path / name, part) for part in parts)]

    def write(self, files: Mapping[str, bytes]) -> None:
        """None takes its place until all are whole. With the first, the rest of the earlier results go."""
        while self._starts:
            self._keep(self._starts[-1], "start")
            self._starts.pop()
        if self._kind != Kind.TEMPLATE:
            # Until a new file is in place, the old one must still count as ours.
            self._note({name: [*self._keep_if_edited(name), _digest(content)] for name, content in files.items()})
        with ExitStack() as drafts:
            for name, content in files.items():
                drafts.enter_context(replacing(self.path / name)).write_bytes(content)
        self._remove(self._earlier - set(files))
        self._earlier = set()

    def clear(self) -> None:
        """Removes our results, and the folder too if nothing else is in it."""
        self._remove(self._listed())
        with suppress(OSError):
            shutil.rmtree(self.path / HYDRA_RECORDS, ignore_errors=True)
            for path in () if self._listed() else (self._list, self.path / _LOCK):
                path.unlink(missing_ok=True)
            self.path.rmdir()

    def backups(self) -> list[str]:
        """Sentences that say where files were copied to."""
        return [f"{_BACKUPS[reason]} kept in {backup}" for reason, backup in self._backups.items()]

    def _listed(self) -> dict[str, list[str]]:
        lines = {unquote(words[0]): words[1:] for words in map(str.split, _text_of(self._list).splitlines()) if words}
        return {name: digests for name, digests in lines.items() if _is_inside(name)}

    def _remove(self, names: Iterable[str]) -> None:
        gone: dict[str, list[str]] = {}
        for name in names:
            self._keep_if_edited(name)
            with suppress(OSError):  # such as a workbook that is open in Excel
                (self.path / name).unlink(missing_ok=True)
                gone[name] = []
        if any(name.startswith(ALTERNATIVES) for name in gone):
            with suppress(OSError):
                (self.path / ALTERNATIVES).rmdir()
        if gone:
            self._note(gone)

    def _keep(self, name: str, reason: str) -> None:
        """Copies a file to a folder such as `start-1`."""
        if reason not in self._backups:
            numbered = (self.path / f"{reason}-{number}" for number in itertools.count(1))
            self._backups[reason] = next(itertools.filterfalse(Path.exists, numbered))
        with replacing(self._backups[reason] / name) as draft:
            shutil.copyfile(self.path / name, draft)
            digest = _digest(draft.read_bytes())
        self._kept.add((name, digest))

    def _keep_if_edited(self, name: str) -> list[str]:
        """Returns the file's digest, if it is one that we wrote."""
        with blaming(path := self.path / name):
            if not path.is_file() or name.startswith(HYDRA_RECORDS):
                return []
            digest = _digest(path.read_bytes())
        if digest in self._listed().get(name, ()):
            return [digest]
        if (name, digest) not in self._kept:
            self._keep(name, "edited")
        return []

    def _note(self, changes: dict[str, list[str]]) -> None:
        """A name with no digests is struck off."""
        lines = [[quote(name), *own] for name, own in (self._listed() | changes).items() if own or name not in changes]
        write_atomically(self._list, "".join(" ".join(line) + "\n" for line in sorted(lines)).encode())


def _is_inside(name: str) -> bool:
    """A list that was damaged or edited must not lead us to remove files elsewhere."""
    return any(Path(name).name == name.removeprefix(folder) != ".." for folder in (HYDRA_RECORDS, ALTERNATIVES))


def _is_same(one: Path, other: Path) -> bool:
    return os.path.exists(one) and os.path.exists(other) and one.samefile(other)


def _text_of(path: Path) -> str:
    with blaming(path):
        return path.read_text("utf-8", "replace") if os.path.isfile(path) else ""


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]

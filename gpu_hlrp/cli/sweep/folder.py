"""A sweep's folder, in which Hydra and the jobs write too."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from ...errors import InputError
from ...io.files import write_atomically
from ...io.plan_files import plan_at
from ...report.folder import SWEEP_RECORD, Folder, Kind
from .summary import SWEEP_FILES

_TUNED = "optimization_results.yaml"


class SweepFolder:
    """An earlier sweep stays until this one has a plan, so that a mistyped command costs nothing."""

    def __init__(self, path: Path, sources: Iterable[str], plans: Iterable[str]) -> None:
        self.results = Folder(path, Kind.SWEEP)
        self.has_earlier = self.results.holds() == Kind.SWEEP
        names, sources = [*SWEEP_FILES, *(() if self.has_earlier else (SWEEP_RECORD, _TUNED))], list(sources)
        for source in sources or [""]:
            self.results.make_room(names, source)
        # Each job reads these when its turn comes, and by then another may have replaced them.
        for read in (*map(Path, sources), *map(plan_at, map(Path, plans))):
            if any(job.files_of(read) for job in self._jobs()):
                raise InputError(f"the output would be written over the input {read}; choose another output folder")
        self._records = {name: (path / name).read_bytes() for name in (SWEEP_RECORD, _TUNED) if (path / name).is_file()}
        self._logs = list(path.glob(".submitit/*")) if self.has_earlier else []

    def has_plans_of(self, sweep: str) -> bool:
        return any(sweep in job.hydra_record() for job in self._jobs())

    def remove_earlier(self, sweep: str, is_tuning: bool) -> list[str]:
        """All that is not of this `sweep`. Says where edited files were copied to."""
        stale = [job for job in self._jobs() if self.has_earlier and sweep not in job.hydra_record()]
        for job in stale:
            job.clear()
        for log in self._logs:
            shutil.rmtree(log, ignore_errors=True) if log.is_dir() else log.unlink(missing_ok=True)
        if not is_tuning:
            (self.results.path / _TUNED).unlink(missing_ok=True)
        return [line for job in stale for line in job.backups()]

    def restore(self) -> None:
        """Undoes what Hydra wrote for a sweep that came to nothing."""
        for name in SWEEP_RECORD, _TUNED:
            if name in self._records:
                write_atomically(self.results.path / name, self._records[name])
            else:
                (self.results.path / name).unlink(missing_ok=True)

    def _jobs(self) -> list[Folder]:
        folders = (Folder(path, Kind.JOB) for path in self.results.path.glob("*") if not os.path.islink(path))
        return [folder for folder in folders if folder.holds() == Kind.JOB]

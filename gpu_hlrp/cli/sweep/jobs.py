"""A sweep. Its jobs may run on other machines, so they and the command talk through files in the sweep's folder."""

import math
import os
import shutil
import sys
import traceback
import uuid
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, ClassVar, cast

import msgspec
from hydra.core.hydra_config import HydraConfig
from hydra.experimental.callback import Callback
from msgspec.structs import replace
from omegaconf import DictConfig, OmegaConf

from ...backends import Hardware
from ...errors import InputError
from ...interrupts import handling
from ...io.files import write_atomically
from ...report.terminal import Terminal
from ...report.words import money
from ..job import refuse_if_infeasible, run_job
from ..settings import records_of, refuse_written_password, settings_in
from ..status import INFEASIBLE, USER_ERRORS, complain, status_of
from .comparison import Outcome, Result, currency_of
from .folder import SweepFolder
from .sharing import VISIBLE, restore_cards, share_of
from .summary import PAGE, report_failures, report_sweep

_STOP = "stop"


class Sweep:
    """The command's side. It reports on whatever has finished, however the sweep ends."""

    current: ClassVar["Sweep"]  # for the callback, which Hydra makes itself

    def __init__(self, file: str | None, jobs: float, is_tuning: bool, sources: list[str], plans: list[str]) -> None:
        """`sources` and `plans` are the paths that any of the jobs read."""
        self._inputs = sources, plans
        self._folder: SweepFolder | None = None  # known once Hydra has composed its settings
        self._stack = ExitStack()  # of what lasts as long as the sweep
        self.status = 0
        self._file = file
        self._jobs = jobs
        self._is_tuning = is_tuning
        self._name = f".sweep-{uuid.uuid4().hex[:12]}"

    def task(self) -> Callable[[DictConfig], float]:
        name, file, jobs = self._name, self._file, self._jobs
        visible = os.environ.get(VISIBLE)
        return lambda config: _run_one(config, file, name, jobs, visible)

    def __enter__(self) -> "Sweep":
        Sweep.current = self
        # The name gets into each job's record, which tells this sweep's jobs from an earlier one's.
        sys.argv.insert(1, f"+hydra.callbacks.sweep={{_target_:{__name__}.TakeFolder,name:'{self._name}'}}")
        self._stack.enter_context(handling(self._interrupt))
        return self

    def take(self, path: Path) -> None:
        folder = SweepFolder(path, *self._inputs)
        self._stack.enter_context(folder.results.held())
        self._folder = folder

    def _interrupt(self) -> None:
        if self._folder is None or (stop := self._folder.results.path / self._name / _STOP).exists():
            os._exit(INFEASIBLE)
        os.write(2, b"Stopping: running jobs write their best plans. Press Ctrl-C again to leave at once.\n")
        write_atomically(stop, b"")

    def _report(self, folder: SweepFolder, outcomes: list[Outcome]) -> None:
        terminal = Terminal()
        has_plans = any(outcome.result for outcome in outcomes) or folder.has_plans_of(self._name)
        if outcomes and (has_plans or not folder.has_earlier):
            for line in folder.remove_earlier(self._name, self._is_tuning):
                terminal.notice(line)
            report_sweep(outcomes, folder.results, terminal)
            return
        folder.restore()
        report_failures(outcomes, terminal)
        if outcomes:
            terminal.notice(f"No job had a plan, so the earlier sweep stays in {folder.results.path}")

    def __exit__(self, _kind: Any, error: BaseException | None, _trace: Any) -> bool:
        with self._stack:
            if self._folder is None:
                return False
            mailbox = self._folder.results.path / self._name
            outcomes = [msgspec.json.decode(file.read_bytes(), type=Outcome) for file in mailbox.glob("[0-9]*.json")]
            outcomes.sort(key=lambda outcome: outcome.job)
            self._report(self._folder, outcomes)
            self.status = _status_of(outcomes, self._is_tuning)
            was_stopped = (mailbox / _STOP).exists()
            shutil.rmtree(mailbox, ignore_errors=True)
        if error is None or isinstance(error, USER_ERRORS):
            return False
        if not was_stopped:
            cause = str(error).strip().partition("\n")[0] or type(error).__name__
            self.status = complain(RuntimeError(f"the sweep ended early: {cause}"))
        return True


def _status_of(outcomes: list[Outcome], is_tuning: bool) -> int:
    """That of the first job that failed. In tuning, an infeasible trial is a result like any other."""
    statuses = [outcome.status for outcome in outcomes]
    accepted = (0, INFEASIBLE) if is_tuning and 0 in statuses else (0,)
    return next((status for status in statuses if status not in accepted), 0 if statuses else INFEASIBLE)


class TakeFolder(Callback):
    """Hydra calls it before it writes anything."""

    def __init__(self, name: str) -> None:
        self.name = name

    def on_multirun_start(self, config: DictConfig, **_: Any) -> None:
        try:
            refuse_written_password(config)
            Sweep.current.take(Path(config.hydra.sweep.dir).absolute())
        except InputError as error:  # Hydra would only warn of it
            sys.exit(complain(error))


class _JobTerminal(Terminal):
    def __init__(self, stop: Path, quiet: bool) -> None:
        super().__init__(quiet)
        self._stop = stop

    def wants_to_stop(self) -> bool:
        return self._stop.exists()


def _run_one(config: DictConfig, file: str | None, name: str, jobs: float, visible: str | None) -> float:
    """Returns the plan's cost to Hydra's sweeper: infinite, and so worst, if there is no feasible plan."""
    hydra = HydraConfig.get()
    folder, mailbox = Path(hydra.runtime.output_dir), Path(hydra.runtime.cwd, hydra.sweep.dir, name)
    if (mailbox / _STOP).exists():
        return math.inf
    if not hydra.job.chdir:
        os.chdir(hydra.runtime.cwd)  # a cluster's worker starts elsewhere
    launcher = cast(dict[str, Any], OmegaConf.to_container(hydra.launcher))
    restore_cards(launcher, visible)
    terminal = _JobTerminal(mailbox / _STOP, quiet=not launcher["_target_"].endswith("BasicLauncher"))
    outcome = Outcome(
        int(hydra.job.num), list(hydra.overrides.task), Path(file).name if file else "", 1, "it was killed"
    )
    write_atomically(mailbox / f"{outcome.job}.json", msgspec.json.encode(outcome))
    try:
        settings = settings_in(config)
        at_once = min(jobs, hydra.sweeper.get("n_jobs") or math.inf)
        if export := settings.solver.get("export"):
            settings.solver["export"] = str(folder / Path(str(export)).name)
        with ExitStack() as stack:

            def share(hardware: Hardware, is_worth_a_card: bool) -> Hardware:
                own = share_of(hardware, is_worth_a_card, launcher, at_once, mailbox, terminal.wants_to_stop)
                return stack.enter_context(own)

            if terminal.is_quiet:
                stack.enter_context(handling((mailbox / _STOP).touch, even_fatal=True))
            records = records_of(config)
            plan = run_job(settings, file, folder, terminal, None, records, share if terminal.is_quiet else None)
        if plan.run and plan.run.stopped_by == "interrupt":
            (mailbox / _STOP).touch()
        page = Path(os.path.relpath(folder / PAGE, mailbox.parent)).as_posix() if settings.report else None
        outcome = replace(outcome, status=0, error="", result=Result.of(plan, page))
        refuse_if_infeasible(plan)
    except Exception as error:  # one job's failure must not end the others
        if not isinstance(error, USER_ERRORS):
            traceback.print_exc()
        outcome = replace(outcome, status=status_of(error), error=str(error) or type(error).__name__)
    write_atomically(mailbox / f"{outcome.job}.json", msgspec.json.encode(outcome))
    if terminal.is_quiet or outcome.status:
        cost = f"cost {money(outcome.cost, currency_of([outcome]))}"
        Terminal().notice(f"Job {outcome.job}: {outcome.error or cost}")
    return outcome.cost

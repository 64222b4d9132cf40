"""What a sweep ends with."""

from ...io.csv_writing import csv_bytes
from ...report.folder import Folder
from ...report.terminal import Terminal
from .comparison import Outcome, Row, grouped, rows_of
from .convergence import convergence_png
from .page import comparison_page
from .scenarios import by_instance, hub_facts

SWEEP_FILES = PAGE, _SUMMARY, _JOBS, _PLOT = "report.html", "summary.csv", "jobs.csv", "convergence.png"
_HEADINGS = "Instance", "Setting", "Runs", "Failed", "Best", "Mean", "Deviation", "Gap %", "Seconds", "Bound"


def report_sweep(outcomes: list[Outcome], folder: Folder, terminal: Terminal) -> None:
    groups = grouped(outcomes)
    rows = rows_of(groups)
    runs = [
        (one.job, problem, setting, " ".join(one.overrides), one.cost if not one.status else None, one.error)
        for problem, settings in groups.items()
        for setting, members in settings.items()
        for one in members
    ]
    jobs = csv_bytes(("job", "instance", "setting", "overrides", "cost", "error"), sorted(runs))
    folder.write({_SUMMARY: csv_bytes(Row._fields, rows), _JOBS: jobs})
    terminal.tabulate(_HEADINGS, rows)
    report_failures(outcomes, terminal)
    folder.write({_PLOT: convergence_png(groups), PAGE: comparison_page(groups)})
    if len(instances := [*by_instance(groups).values()]) == 1 and (steady := hub_facts(instances[0])):
        terminal.notice("\n".join(f"{label}: {hubs}" for label, hubs in steady.items()))
    terminal.notice(f"{PAGE}, {_SUMMARY}, {_JOBS} and {_PLOT} written to {folder.path}")
    for line in folder.backups():
        terminal.notice(line)


def report_failures(outcomes: list[Outcome], terminal: Terminal) -> None:
    for outcome in outcomes:
        if outcome.status:
            terminal.warn(f"job {outcome.job} ({' '.join(outcome.overrides)}) failed: {outcome.error}", "error")

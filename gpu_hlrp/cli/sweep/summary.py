"""What a sweep ends with."""

from ...io.csv_writing import csv_bytes
from ...report.folder import Folder
from ...report.terminal import Terminal
from .comparison import AMOUNTS, Outcome, Row, grouped, rows_of, with_currency
from .convergence import convergence_png
from .page import comparison_page, doubts, findings

SWEEP_FILES = PAGE, _SUMMARY, _JOBS, _PLOT = "report.html", "summary.csv", "jobs.csv", "convergence.png"
_HEADINGS = (
    "Instance",
    "Setting",
    "Runs",
    "Failed",
    "Best",
    "Mean",
    "Deviation",
    "Gap %",
    "Seconds",
    "Bound",
    "Currency",
)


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
    terminal.tabulate(*with_currency(_HEADINGS, rows, AMOUNTS))
    report_failures(outcomes, terminal)
    folder.write({_PLOT: convergence_png(groups), PAGE: comparison_page(groups)})
    for label, text in findings(groups).items():
        terminal.notice(f"{label}: {text}")
    for doubt in doubts(groups):
        terminal.notice(doubt)
    terminal.notice(f"{PAGE}, {_SUMMARY}, {_JOBS} and {_PLOT} written to {folder.path}")
    for line in folder.backups():
        terminal.notice(line)


def report_failures(outcomes: list[Outcome], terminal: Terminal) -> None:
    for outcome in outcomes:
        if outcome.status:
            terminal.warn(f"job {outcome.job} ({' '.join(outcome.overrides)}) failed: {outcome.error}", "error")

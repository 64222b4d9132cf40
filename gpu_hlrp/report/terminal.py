"""Progress and results: a live bar on a terminal, plain lines in a log."""

import io
import math
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import msgspec
from rich import box
from rich.console import Console
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as Bars
from rich.table import Table

from ..errors import listing
from ..model.instance import SIDE_NAMES, Instance
from ..model.plan import Plan
from ..solvers.run import Observer
from ..solvers.stopping import Progress

_MOST_LINE_GAP = 30  # seconds; a log's lines start dense and thin out


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Whoever was reading has gone, but the plan is still wanted."""
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


class Terminal(Observer):
    def __init__(self, quiet: bool = False) -> None:
        # Ids and paths are shown as typed, so nothing in them is markup.
        self._console = _Console(markup=False, highlight=False, emoji=False, soft_wrap=True, quiet=quiet)
        self._bars = Bars(BarColumn(20), TextColumn("{task.description}"), console=self._console, transient=True)
        self._bar = self._bars.add_task("", total=1)
        self._next_line, self.is_quiet = 0.0, quiet

    def notice(self, text: str) -> None:
        encoding = self._console.encoding
        self._console.print(text.encode(encoding, "backslashreplace").decode(encoding))

    def warn(self, text: str, kind: str = "warning") -> None:
        print(f"{kind}: {text}", file=sys.stderr)

    def tabulate(self, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        """Columns with nothing in them are left out, and no cell is ever cut short."""
        cells = [[f"{cell:,.2f}" if isinstance(cell, float) else str(cell or "") for cell in row] for row in rows]
        shown = [column for column in range(len(headings)) if any(row[column] for row in cells)]
        table = Table(box=box.MARKDOWN)
        for column in shown:
            table.add_column(headings[column], justify="left" if isinstance(rows[0][column], str) else "right")
        for row in cells:
            table.add_row(*(row[column] for column in shown))
        wide = Console(file=(text := io.StringIO()), width=10_000, markup=False, highlight=False, emoji=False)
        wide.print(table)
        self.notice(text.getvalue().strip() + "\n")

    def progress(self, progress: Progress, share_used: float) -> None:
        decimals = 2 if progress.cost < 1000 else 0  # the search knows a cost to about six digits
        best = f"best {progress.cost:,.{decimals}f}" if progress.feasible else "no feasible plan yet"
        best += f"  bound {progress.bound:,.{decimals}f}" if progress.bound else ""
        line = f"{progress.seconds:6.1f} s  iteration {progress.iterations:>9,}  {best}"
        if self._console.is_interactive:
            self._bars.update(self._bar, completed=share_used, description=line)
            self._bars.start()
        elif progress.seconds >= self._next_line:
            self._next_line = math.ceil(progress.seconds + min(progress.seconds / 2, _MOST_LINE_GAP))
            self.notice(line)

    @contextmanager
    def live(self) -> Iterator[None]:
        try:
            yield
        finally:
            if self._bars.live.is_started:
                self._bars.stop()

    def introduce(self, instance: Instance) -> None:
        sizes = f"{instance.customer_count:,} customers, {instance.hub_count:,} candidate hubs"
        self.notice(f"{instance.name}: {sizes}, {len(instance.flows.amount):,} flows.")

    def summarise(self, plan: Plan) -> None:
        if plan.run:
            run, ending = plan.run, "Interrupted" if plan.run.stopped_by == "interrupt" else "Stopped"
            self.notice(
                f"{ending} after {run.seconds:.1f} s, {run.iterations:,} iterations, {run.evaluations:,} evaluations."
            )
        routes = (f"{sum(route.kind == kind for route in plan.routes):,} {kind}" for kind in SIDE_NAMES)
        self.notice(f"\nOpen hubs   {listing(plan.open_hubs, most=20)}\nRoutes      {', '.join(routes)}\n")
        parts = msgspec.structs.asdict(plan.cost)
        total = f"{parts.pop('total'):,.2f}"
        for part, cost in parts.items():
            if cost:
                self.notice(f"  {part:<10}{cost:>{len(total)},.2f}")
        self.notice(f"Total cost  {total}{'' if plan.feasible else '  (infeasible)'}")
        if plan.run and plan.run.optimal is not None:
            self.notice(verdict(plan))
        self.notice("")


def verdict(plan: Plan) -> str:
    """What an exact solver has proved."""
    assert plan.run
    if plan.run.lower_bound is None:
        return "No feasible plan exists."
    if plan.run.optimal:
        return "Proved optimal."
    gap = f", a gap of {1 - plan.run.lower_bound / plan.cost.total:.2%}" if plan.feasible else ""
    return f"No plan costs less than {plan.run.lower_bound:,.2f}{gap}."

"""Progress and results: a live bar on a terminal, plain lines in a log."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager

import msgspec
from rich.console import Console
from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as Bars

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
    def __init__(self) -> None:
        # Ids and paths are shown as typed, so nothing in them is markup.
        self._console = _Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
        self._bars = Bars(BarColumn(20), TextColumn("{task.description}"), console=self._console, transient=True)
        self._bar = self._bars.add_task("", total=1)
        self._next_line = 0.0

    def notice(self, text: str) -> None:
        encoding = self._console.encoding
        self._console.print(text.encode(encoding, "backslashreplace").decode(encoding))

    def progress(self, progress: Progress, share_used: float) -> None:
        decimals = 2 if progress.cost < 1000 else 0  # the search knows a cost to about six digits
        best = f"best {progress.cost:,.{decimals}f}" if progress.feasible else "no feasible plan yet"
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
        self.notice(f"Total cost  {total}{'' if plan.feasible else '  (infeasible)'}\n")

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

from ..engine.outcome import PlanT
from ..engine.problem import InstanceT
from ..engine.run import Observer
from ..engine.stopping import Progress
from ..errors import printable
from ..geometry import ROUNDINGS_IN_WORDS
from ..io import readings
from .comparison import Today, saving
from .compiling import CompilingBar
from .doubts import doubt_about
from .page import without_zeros
from .subject import Subject
from .words import effort, money, scenario_in_words, verdict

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
        self._next_line = 0.0
        self._compiling = CompilingBar(self._console, self.notice)
        self.is_quiet = quiet

    def notice(self, text: str) -> None:
        encoding = self._console.encoding
        text = printable(text)
        try:
            self._console.print(text.encode(encoding, "backslashreplace").decode(encoding))
        except OSError:  # a log on a full disk
            self._console.on_broken_pipe()

    def warn(self, text: str, kind: str = "warning") -> None:
        print(f"{kind}: {printable(text)}", file=sys.stderr)

    def tabulate(self, headings: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        """Columns with nothing in them are left out, and no cell is ever cut short."""
        rows = without_zeros(rows)
        cells = [[f"{cell:,.2f}" if isinstance(cell, float) else str(cell or "") for cell in row] for row in rows]
        shown = [column for column in range(len(headings)) if any(row[column] for row in cells)]
        table = Table(box=box.MARKDOWN)
        for column in shown:
            is_text = any(isinstance(row[column], str) for row in rows)
            table.add_column(headings[column], justify="left" if is_text else "right")
        for row in cells:
            table.add_row(*(row[column] for column in shown))
        wide = Console(file=(text := io.StringIO()), width=10_000, markup=False, highlight=False, emoji=False)
        wide.print(table)
        self.notice(text.getvalue().strip() + "\n")

    def compiling(self, share_done: float | None) -> None:
        self._compiling.show(share_done)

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

    def introduce(self, problem: Subject[InstanceT, PlanT], instance: InstanceT) -> None:
        if rows := instance.reading.remarkable():
            self.tabulate(readings.HEADINGS[:4], rows)
        self.describe(problem, instance)

    def remind(self, doubts: Sequence[str]) -> None:
        """The first lines of a run have long scrolled away."""
        if doubts:
            self.warn("\n  ".join(["please note:", *doubts]))

    def describe(self, problem: Subject[InstanceT, PlanT], instance: InstanceT) -> None:
        self.notice(f"{instance.name}: {problem.describe(instance)}.")
        rounding = instance.geometry.rounding
        self.notice(f"Distances are {ROUNDINGS_IN_WORDS[rounding]} (rounding={rounding}).")
        if instance.scenario:
            self.notice(f"Scenario: {scenario_in_words(instance.scenario)}")

    def summarise(
        self, problem: Subject[InstanceT, PlanT], instance: InstanceT, plan: PlanT, today: Today[PlanT] | None = None
    ) -> None:
        if plan.run:
            self.notice(effort(plan.run))
        self.notice("".join(f"\n{label:<12}{text}" for label, text in problem.outline(plan).items()) + "\n")
        parts = msgspec.structs.asdict(plan.cost)
        total = f"{parts.pop('total'):,.2f}"
        for part, cost in parts.items():
            if round(cost, 2):
                self.notice(f"  {part:<10}{cost:>{len(total)},.2f}")
        currency = instance.units.currency
        self.notice(f"Total cost  {money(plan.cost.total, currency)}{'' if plan.feasible else '  (infeasible)'}")
        if today:
            facts = saving(today, plan, currency) | problem.changes(today.plan, plan)
            self.notice(
                "".join(f"\n{label:<{max(17, 2 + max(map(len, facts)))}}{text}" for label, text in facts.items())
            )
        if proved := verdict(plan):
            self.notice(proved)
        if doubt := doubt_about(plan, today):
            self.notice(f"\n{doubt}")
        self.notice("")

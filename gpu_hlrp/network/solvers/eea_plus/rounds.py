"""The search of a large network: one long cooling of one plan on each island, whose hubs are revised on the way."""

import numpy as np

from ....backends.base import bytes_in
from ....backends.rng import key_of
from ....engine.budget import Budget
from ....engine.cooling import level_of
from ....engine.search import islands_that_fit
from ...kernels.routes.proposal import proposals
from ...kernels.scaling import Scaled
from ...kernels.search_tables import SearchTables
from ...model.plan import Design
from ..heuristic import NetworkTask
from ..routes import design_in, drafted, plant
from . import round_steps as steps
from .arena import Arena
from .hub_choice import has_choice
from .review import Review, draft, load, review
from .revision import revised
from .round_steps import Round
from .savings import Savings

_HOT, _COLD = 3, 0.08  # as shares of a mean leg between two stops
_STAGES = 10  # each begins with a repair, and with an exchange
_LAST_REPAIR = 0.93  # the share of the budget from which no rule stays broken
_EARLY = 0.25  # the share of the budget in which hubs are freely overloaded
_STRETCH_EVERY = 3  # rounds
_TEAMS_PER_THREAD = 8
_REVIEWS_PER_SAVE = 4


class Rounds:
    starts = 1
    hub_share = 0.12  # of the budget

    def __init__(
        self,
        task: NetworkTask,
        scaled: Scaled,
        tables: SearchTables,
        savings: Savings,
        islands: int | None,
        width: int | None,
        symbiosis: bool,
    ) -> None:
        backend, net = task.backend, scaled.network
        self._task, self._scaled, self._savings, self._symbiosis = task, scaled, savings, symbiosis
        self._budget = Budget(task)
        # A core prices several proposals in the time that starting a round takes. Beyond one for every six customers,
        # winners collide.
        at_once = backend.teams if backend.team_width > 1 else 16 * backend.teams
        usual = min(max(64, net.customers // 24), 512)
        self._width = width or (usual if islands else max(usual, min(at_once, net.customers // 6, 4096)))
        self._teams = min(self._width, _TEAMS_PER_THREAD * backend.teams)
        size = bytes_in(Arena.blank(np, net, 1, 1, 1)) + (self._width - 1) * bytes_in(proposals(np, net, 1))
        self.islands = islands_that_fit(
            backend, islands, -(-at_once // self._width) if backend.team_width > 1 else at_once // self._width, size
        )
        self._arena = arena = Arena.blank(backend.xp, net, self.islands, self._width, self._teams)
        self.plans, self.priced = arena.plans, arena.priced
        self.steps_per_iteration = self._width
        on_device = backend.upload(tables)
        self._propose, self._apply = (
            backend.bind(kernel, on_device, arena, Round(0, 0, 0, 0)) for kernel in (steps.propose, steps.apply)
        )
        self._review = backend.bind(review, on_device, arena, Review(0, 0, 0, 0, 0))
        self._sum_up, self._load, self._draft = (
            backend.bind(kernel, on_device, arena) for kernel in (steps.sum_up, load, draft)
        )
        self._rounds_per_review = max(1, net.customers // (8 * self._width))
        self._stage = 0
        self._begins_repair = False
        self._used = 0.0
        self._round = Round(key_of(task.seed, 1), 0, 0, 0)

    def begin(self, starts: list[Design]) -> None:
        self._go_on_from(starts[0], 0)

    def _go_on_from(self, design: Design, done: int) -> None:
        plant(self._task.backend, self.plans, self.islands, drafted(self._scaled.network, design))
        self._load(self.islands, done)

    def advance(self, done: int, count: int) -> None:
        islands, teams, key = self.islands, self._teams, self._round.key
        self._budget.observe(done)
        for number in range(done + 1, done + count + 1):
            if (number - 1) % self._rounds_per_review == 0:
                self._plan_ahead(number - 1)
            moves_stretches = int(number % _STRETCH_EVERY == 0)
            if moves_stretches:
                self._sum_up(islands * teams, teams)
            round_ = Round(key, number, self._round.level, moves_stretches)
            self._propose(islands * teams, round_)
            self._apply(islands * (teams + 1), round_)
            is_last = number == self._task.stop.iterations
            if number % self._rounds_per_review == 0 or is_last:
                may_save = number // self._rounds_per_review % _REVIEWS_PER_SAVE == 0 or is_last
                flags = self._begins_repair, self._used >= _LAST_REPAIR, self._used < _EARLY, may_save
                self._review(islands, Review(number, *map(int, flags)))
                self._begins_repair = False

    def _plan_ahead(self, done: int) -> None:
        budget = self._budget
        if done >= budget.horizon:
            budget.renew(done)
        if done == budget.began:
            self._used, self._stage = 0.0, 0
        self._used = max(self._used, min(1.0, (done - budget.began) / (budget.horizon - budget.began)))
        self._round = self._round._replace(level=level_of(_HOT * (_COLD / _HOT) ** self._used))
        if (stage := min(int(self._used * _STAGES), _STAGES - 1)) > self._stage:
            self._stage = stage
            self._begins_repair = True
            if self._symbiosis:
                self._exchange(done)

    def _exchange(self, done: int) -> None:
        """All islands go on from the best one's routes, with the hubs that suit those best."""
        backend, net = self._task.backend, self._scaled.network
        # A revision prices every customer at every hub, which must stay a small share of the work.
        is_affordable = 20 * done * self._width >= self._stage * net.customers * net.hubs
        revises = has_choice(net) and is_affordable and self._stage < _STAGES - 1
        if self.islands == 1 and not revises:
            return
        self._draft(1, int(backend.download(self._arena.linked.column("cost")).argmin()))
        design = (
            revised(
                self._task,
                self._scaled,
                self._savings,
                design_in(backend, self.plans, self.islands),
                2 * self.islands,
                key_of(self._round.key, done),
            )
            if revises
            else None
        )
        if design:
            self._go_on_from(design, done)
        elif self.islands > 1:
            self._load(self.islands, done)

"""The search of a large network: one long cooling of one plan on each island, whose hubs are revised on the way.

The best plan's rivals then get a short one each.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from .....backends.base import bytes_in
from .....backends.kernel import NEVER
from .....backends.rng import key_of
from .....engine.budget import Budget
from .....engine.cooling import level_of
from .....engine.search import islands_that_fit
from ....kernels.routes.linked_plan import changes_whole_routes
from ....kernels.routes.plans import Plans
from ....kernels.routes.proposal import proposals
from ....kernels.search_tables import SearchTables
from ....kernels.tables import has_rules, is_feasible
from ....model.plan import Design
from ...heuristic import NetworkTask
from ...routes import design_in, drafted, may_turn, plant
from ..hubs.choice import has_choice
from ..penalties import MOST_ADAPTATIONS, ROUTES_PER_BROKEN, WARM_ROUTES_PER_BROKEN, markup_at
from ..population.partition_crossover import Cross, Crossing, cross_by_parts
from ..population.ranking import LEAST_FOR_RIVALS, RIVAL_SHARE, RIVALS, Ranking, rank_rows
from . import round_steps as steps
from .arena import Arena
from .review import Review, draft, load, review
from .revision import Revision, Rival
from .round_steps import Round

_HOT, _COLD = 3, 0.08  # as shares of a mean leg between two stops
_HURRIED = 24  # proposals for each customer. So short a search cannot pass up a gain of one temperature
_LARGEST_CLEAR_GAIN = 256
_STAGES = 10  # each begins with a repair, and with an exchange
_MERGES, _LEAST_APART = 50, 100  # of the islands' plans in a cooling, and in rounds. More would freeze long routes
_LAST_REPAIR = 0.93  # the share of the budget from which no rule stays broken
_EARLY = 0.25  # the share of the budget in which hubs are freely overloaded
_STRETCH_EVERY = 3  # rounds
_TEAMS_PER_THREAD = 8
_REVIEWS_PER_SAVE = 4
_PATIENCE = 2  # stages, in which new hubs must reach a feasible plan
_LAST_VENTURE = 5  # the last stage to begin with hubs that only promise to be cheaper
_REVISION = 0.01  # the share of the budget for one choice among hubs
_RIVAL_HOT = 0.4  # most of a rival's routes need only mending
_TOLL = 2  # routes, for a violation of one vehicle's load, when islands are compared


class Rounds:
    starts = 1
    hub_share = 0.12  # of the budget

    def __init__(
        self,
        task: NetworkTask,
        tables: SearchTables,
        revision: Revision,
        islands: int | None,
        width: int | None,
        symbiosis: bool,
    ) -> None:
        backend, net = task.backend, tables.net
        self._task, self._net, self._revision, self._symbiosis = task, net, revision, symbiosis
        self._budget = Budget(task)
        # A core prices several proposals in the time that starting a round takes. Winners collide beyond one for every
        # route, which a card can afford, and beyond one for every six customers.
        at_once = backend.teams if backend.team_width > 1 else (8 if changes_whole_routes(net) else 16) * backend.teams
        usual = min(max(16 if changes_whole_routes(net) else 64, min(net.customers // 24, net.fewest_routes)), 512)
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
            backend.bind(kernel, on_device, arena, Round(0, 0, 0, 0, 0)) for kernel in (steps.propose, steps.apply)
        )
        self._review = backend.bind(review, on_device, arena, Review(*[0] * len(Review._fields)))
        self._sum_up, self._load, self._draft = (
            backend.bind(kernel, on_device, arena) for kernel in (steps.sum_up, load, draft)
        )
        if self.islands > 1:
            self._crossing, self._may_turn = Crossing.blank(net, self.islands), may_turn(task.instance, net)
            self._cross = backend.host.bind(cross_by_parts, net, self._crossing, Cross(0, 0, 0))
        self._merged = 0  # the round
        self._rounds_per_review = max(1, net.customers // (8 * self._width))
        self._stage = self._hubs_stage = 0  # the second is that in which the hubs were taken
        self._stage_began = 0
        self._begins_repair = False
        self.ranking = Ranking[Plans]()
        self._rivals: Iterator[Rival] | None = None  # None during the first cooling
        self._spent = self._used = 0.0  # of the budget, and of the cooling in hand
        self._span = 0.0, 1.0  # of the budget, for a rival's cooling
        self._round = Round(key_of(task.seed, 1), 0, 0, 1, 0)

    def begin(self, starts: list[Design]) -> None:
        self._go_on_from(starts[0], 0)

    def _go_on_from(self, design: Design, done: int, focus: np.ndarray | None = None) -> None:
        rank_rows(self.ranking, self._task.backend, self.plans, self.islands)
        self._arena.is_in_focus[:] = False if focus is None else self._task.backend.upload(focus)
        plant(self._task.backend, self.plans, self.islands, drafted(self._net, design))
        self._arena.last_sound[:], self._arena.linked.column("is_in_repair")[:] = -1, 0
        self._hubs_stage = self._stage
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
            round_ = Round(key, number, self._round.level, self._round.clear_gain, moves_stretches)
            self._propose(islands * teams, round_)
            self._apply(islands * (teams + 1), round_)
            is_last = number == self._task.stop.iterations
            if number % self._rounds_per_review == 0 or is_last:
                self._review(islands, self._review_after(number, is_last))
                self._begins_repair = False

    def _review_after(self, number: int, is_last: bool) -> Review:
        reviews, used = number // self._rounds_per_review, self._used
        spacing, loosest = 1, WARM_ROUTES_PER_BROKEN if has_rules(self._net) else ROUTES_PER_BROKEN
        if has_rules(self._net) and (rounds := self._budget.horizon - self._budget.began) < np.inf:
            spacing = max(1, int(rounds) // self._rounds_per_review // MOST_ADAPTATIONS)
        return Review(
            number,
            begins_repair=int(self._begins_repair),
            is_last_repair=int(used >= _LAST_REPAIR),
            is_early=int(used < _EARLY),
            may_save=int(reviews % _REVIEWS_PER_SAVE == 0 or is_last),
            adapts=int(reviews % spacing == 0),
            routes_per_broken=round(loosest * (ROUTES_PER_BROKEN / loosest) ** used),
            markup=markup_at(round(1000 * used), 1000),
        )

    def _plan_ahead(self, done: int) -> None:
        budget = self._budget
        if done >= budget.horizon:
            budget.renew(done)
        if done == budget.began:
            if self._rivals:
                rank_rows(self.ranking, self._task.backend, self.plans, self.islands)
                self._go_on_from(self._best_design(), done)
            self._spent, self._used, self._stage, self._hubs_stage, self._rivals = 0.0, 0.0, 0, 0, None
        whole = budget.horizon - budget.began
        self._spent = max(self._spent, min(1.0, (done - budget.began) / whole))
        effort = whole * self._width / self._net.customers
        if not self._rivals:
            has_rivals = self._symbiosis and has_choice(self._net) and effort >= LEAST_FOR_RIVALS
            self._span = 0.0, 1 - RIVALS * RIVAL_SHARE * has_rivals
        if self._span[1] <= self._spent < 1 and not self._task.is_over():
            self._take_a_rival(done)
        begin, end = self._span
        self._used = max(self._used, min(1.0, (self._spent - begin) / (end - begin)))
        clear_gain = int(min(max(1, effort / _HURRIED), _LARGEST_CLEAR_GAIN))
        hot = _RIVAL_HOT if self._rivals else _HOT
        self._round = self._round._replace(level=level_of(hot * (_COLD / hot) ** self._used), clear_gain=clear_gain)
        if (stage := min(int(self._used * _STAGES), _STAGES - 1)) > self._stage:
            self._stage = stage
            self._begins_repair = True
            if self._symbiosis and not self._task.is_over():
                self._exchange(done)
            self._stage_began = done
        elif self.islands > 1 and self._symbiosis and done - self._merged >= max(whole / _MERGES, _LEAST_APART):
            self._merge(done)
            self._load(self.islands, done)

    def _take_a_rival(self, done: int) -> None:
        """Only a feasible plan has any."""
        backend, budget = self._task.backend, self._budget
        rank_rows(self.ranking, backend, self.plans, self.islands)
        if not self.ranking.contenders:
            return
        if not self._rivals:
            effort = RIVAL_SHARE / 2 * (budget.horizon - budget.began) * self._width
            self._rivals = self._revision.rivals(self._best_design, effort, key_of(self._round.key, done))
        design, focus = next(self._rivals, None) or Rival(self._best_design(), np.ones(self._net.customers, bool))
        self._span = self._spent, self._spent + RIVAL_SHARE if self._spent + 1.5 * RIVAL_SHARE < 1 else 1
        self._used, self._stage = 0.0, 0
        plant(backend, self.plans, 2 * self.islands, self.ranking.contenders[0].plan)
        self.plans.score[: self.islands] = NEVER
        self._go_on_from(design, done, focus)

    def _best_design(self) -> Design:
        return design_in(self._task.backend.host, self.ranking.contenders[0].plan, 0)

    def _merge(self, done: int) -> None:
        """Drafts the leading island's plan, with whatever the others do better."""
        backend, islands, self._merged = self._task.backend, self.islands, done
        self._draft(islands)
        if islands > 1:
            leading, plans = self._leading_island(), self._crossing.plans
            for ours, drafts in zip(plans, self.plans, strict=True):
                ours[:] = backend.download(drafts[islands : 2 * islands])
            for side in np.flatnonzero(self._net.stops).tolist():
                self._cross(1, Cross(leading, side, int(self._may_turn)))
            plant(backend, self.plans, islands, Plans._make(array[leading : leading + 1] for array in plans))

    def _exchange(self, done: int) -> None:
        """All islands go on from the best one's routes, with the hubs that suit those best."""
        self._merge(done)
        if has_choice(self._net) and not self._rivals and (design := self._with_other_hubs(done)):
            self._go_on_from(design, done)
        elif self.islands > 1:
            self._load(self.islands, done)

    def _leading_island(self) -> int:
        """The cheapest of those that were feasible in this stage, or else the closest to being so."""
        arena, download = self._arena, self._task.backend.download
        violation, was_sound = download(arena.violation), download(arena.last_sound) > self._stage_began
        if not was_sound.any():
            return int(violation.argmin())
        cost, routes = download(arena.linked.column("cost")), download(arena.linked.column("route_count")).sum(axis=1)
        toll = _TOLL * violation / self._net.vehicle_capacity / routes.clip(1)
        return int(np.where(was_sound, cost * (1 + toll), np.inf).argmin())

    def _with_other_hubs(self, done: int) -> Design | None:
        backend, net, stage, revision = self._task.backend, self._net, self._stage, self._revision
        key, effort = (
            key_of(self._round.key, done),
            _REVISION * (self._budget.horizon - self._budget.began) * self._width,
        )
        is_sound = backend.download(self._arena.last_sound).max() >= 0
        leading = cache(lambda: design_in(backend, self.plans, self.islands))
        if not is_sound and stage >= min(self._hubs_stage + _PATIENCE, _STAGES - 1):
            scores = backend.download(self.plans.score)[: self.islands]
            best = design_in(backend, self.plans, int(scores.argmin())) if is_feasible(scores.min()) else None
            is_too_late = best and stage == _STAGES - 1
            return best if is_too_late else revision.relieved(leading(), best, effort, key)
        may_venture = revision.can_venture and is_sound and stage <= _LAST_VENTURE
        if may_venture and (design := revision.ventured(leading(), effort, key)):
            return design
        # This prices every customer at every hub, which must stay a small share of the work.
        is_affordable = 20 * done * self._width >= stage * net.customers * net.hubs
        return revision.reattached(leading(), is_sound, key) if is_affordable and stage < _STAGES - 1 else None

"""Hubs are first chosen on the mean day. The chains then cool one heat after another."""

import math
from functools import partial

import numpy as np

from .....backends.base import bytes_in
from .....backends.rng import key_of, mix
from .....engine.budget import Budget
from .....engine.search import Watch, islands_that_fit
from ....kernels.lanes import STEPS
from ....kernels.period_tables import scale_periods
from ....model.plan import Design
from ...heuristic import NetworkHeuristic, NetworkTask
from ..annealing import trajectories
from ..construction.starts import allocation_of
from ..hubs.choice import HUB_SHARE_WITHOUT_ROUTES, has_choice
from ..presolve import MOST_IN_A_SMALL_NETWORK, Presolve
from .candidates import Candidates
from .course import Course
from .drafts import Draft, Drafts
from .heats import Heat, Heats
from .moves import Round, choose_moves, make_moves, propose_move
from .state import Chains
from .steps import Turn, anneal_period, coordinate, load_period

_HUB_SHARE = 0.05  # of the budget
_PERIODS_SIDE_BY_SIDE = 4  # on a CPU. More threads than that take further chains
_MOST_MOVES, _BYTES_FOR_MOVES = 64, 1 << 27  # in a round of one chain


class JointSearch(NetworkHeuristic):
    def __init__(self, task: NetworkTask, islands: int | None) -> None:
        self._presolve = Presolve(task)
        self._task = task = self._presolve.task
        instance, backend = task.instance, task.backend
        periods = scale_periods(instance)
        self._scaled, self._period_count = periods.scaled, len(periods.numbers)
        self._customers = max(1, sum(len(one.served) for one in periods.tables.periods) // self._period_count)

        side_by_side = self._period_count if backend.team_width > 1 else min(self._period_count, _PERIODS_SIDE_BY_SIDE)
        tables = backend.upload(periods.tables)
        alone, with_two = (bytes_in(Chains.blank(np, periods.tables, 1, moves)) for moves in (1, 2))
        may_move = instance.hub_count > 1 or bool(instance.is_optional.any())
        most_moves = min(_MOST_MOVES, 1 + _BYTES_FOR_MOVES // (with_two - alone))
        self._course = course = Course.of(self._customers, self._period_count, may_move, most_moves)
        each = alone + (course.moves - 1) * (with_two - alone)
        self._count = islands_that_fit(backend, islands, backend.islands_to_fill(side_by_side, is_heavy=True), each)
        self._incumbents = self._chains = chains = Chains.blank(backend.xp, periods.tables, self._count, course.moves)
        self._priced_on_device = chains.walkers.priced
        self._load = backend.bind(load_period, tables, chains)
        self._anneal = backend.bind(anneal_period, tables, chains, trajectories.Cooling(*[0] * 8))
        self._coordinate = backend.bind(coordinate, tables, chains, Turn(*[0] * len(Turn._fields)))
        self._propose, self._choose, self._make = (
            backend.bind(kernel, tables, chains, Round(0, 0, 0, 0))
            for kernel in (propose_move, choose_moves, make_moves)
        )

        self._drafts = Drafts(instance, periods, backend, chains)
        hub_chains = 2 * islands if islands else max(2, min(backend.teams, 1024))
        self._candidates = Candidates(task, periods, self._drafts, hub_chains)
        self._budget = Budget(task)
        self._heats = Heats(self._budget, self._candidates, self._customers, self._count)
        self._heat: Heat | None = None
        self._began = 0  # the iteration, of that heat
        self._rounds = 0  # of moves, so far

    def run(self, watch: Watch) -> str:
        task, choice, net, given = self._task, self._candidates.choice, self._scaled.network, []
        if task.start:
            allocation = allocation_of(task.instance, net, task.start)._replace(via=task.start.via)
            given.append(self._entered(self._drafts.routed(allocation, task.start)))
        choice.advance(1, used=0)
        chosen, reason = self._entered(self._drafts.routed(choice.best(1)[0])), None
        if has_choice(net) or (net.hubs > 1 and task.instance.has_trucks):
            share = _HUB_SHARE if task.instance.pays_for_routes else HUB_SHARE_WITHOUT_ROUTES
            proposals = trajectories.STEPS * min(self._period_count, _PERIODS_SIDE_BY_SIDE)
            reason = choice.cool(share, proposals, partial(self.before_iterations, watch))
        best = choice.best(1)[0]
        if reason != "interrupt" and not np.array_equal(best.hub_of, chosen.allocation.hub_of):
            chosen = self._entered(self._drafts.routed(best))
        self._heats.begin_with([*given, chosen])
        return reason or super().run(watch)

    def _entered(self, draft: Draft) -> Draft:
        """It is a plan at once."""
        self._begin([draft], done=0)
        self._collect(1)
        return draft

    def advance(self, done: int, count: int) -> None:
        walkers, end, course = self._count * self._period_count, done + count, self._course
        most = self._task.backend.steps_per_launch(walkers, trajectories.INSTRUCTIONS)
        self._budget.observe(done)
        while done < end and not self._task.is_over():
            if self._heat is None:
                self._heat, self._began = self._heats.next(done), done
                self._begin(self._heat.drafts, done)
            heat, position, key = self._heat, done - self._began, key_of(self._task.seed, 2 + self._began)
            length = max(position + 1, int(self._heats.length_of(heat, self._began)))
            until = min(length, position + course.interval - position % course.interval)  # the chains' next turn
            iterations, saves_from = min(end - done, until - position, most), length // 2 if self._began else 0
            level = course.level(heat.temperature, until / length)
            self._anneal(
                walkers, trajectories.Cooling(key, done, iterations, position, length, saves_from, level, level)
            )
            done, position = done + iterations, position + iterations
            if position == until:
                turn = course.turn(
                    heat.temperature, position / length, mix(key, position), done, position >= saves_from
                )
                self._take(turn, course.rounds_at(position / length))
            # The last heat stays cold if the time has not run out as foreseen.
            if position == length and not (heat.length == math.inf and not heat.spares and self._task.stop.seconds):
                self._collect(len(heat.drafts))
                self._heat = None

    def _take(self, turn: Turn, rounds: int) -> None:
        self._coordinate(self._count, turn)
        for number in range(rounds):
            self._rounds += 1
            round_ = Round(mix(turn.key, number), self._rounds, turn.level, turn.steepness)
            self._propose(self._count * self._course.moves, round_)
            self._choose(self._count, round_)
            self._make(self._count * self._period_count, round_)

    def _begin(self, drafts: list[Draft], done: int) -> None:
        self._drafts.plant(drafts)
        may_overload = self._period_count == 1 and self._customers <= MOST_IN_A_SMALL_NETWORK
        self._load(self._count * self._period_count, int(may_overload))
        self._coordinate(self._count, Turn(0, done, 1, 1, 0, 0, 0, STEPS))

    def _collect(self, drafts: int) -> None:
        """Of the chains that began with the same draft, the best."""
        chains, download = self._chains, self._task.backend.download
        scores, iterations = download(chains.score), download(chains.iteration)
        for number in range(drafts):
            chain = number + drafts * int(scores[number : self._count : drafts].argmin())
            score = int(scores[chain])
            self._heats.record(score, self._drafts.best_of(chain))
            if score < scores[-1]:
                scores[-1] = chains.score[-1] = score
                chains.iteration[-1] = int(iterations[chain])

    def design(self) -> Design:
        score, _, chain = self._best_row()
        best = self._heats.ranked[0]
        draft = best.plan if best.score <= score else self._drafts.best_of(chain)
        return self._presolve.restored(self._drafts.design_of(draft))

    def alternatives(self, best: Design) -> list[Design]:
        drafts = self._heats.ranking.alternatives_to(tuple(best.open_hubs))
        return [self._presolve.restored(self._drafts.design_of(draft)) for draft in drafts]

"""Walkers whose periods share their hubs and lanes."""

from collections.abc import Sequence

import numpy as np

from .....backends.base import bytes_in
from .....backends.rng import mix
from .....engine.cooling import NO_COOLING, Cooling
from .....engine.search import islands_that_fit
from ....kernels.copies import BEST, NOW
from ....kernels.echelon.exchange import DECISIONS, as_columns, echelon_in
from ....kernels.lanes import WHOLE_TRUCKS
from ....kernels.period_tables import Periods
from ....kernels.routes.plans import Plans
from ....model.plan.designs import UNSERVED
from ....model.plan.haul import DIRECT
from ...heuristic import NetworkTask
from ..annealing import trajectory
from ..annealing.walkers import MOST_SIDE_BY_SIDE, Walkers
from ..generation import Generation
from ..hubs.choice import via_in
from ..parameters import Parameters
from ..population.drafts import Draft, draft_in
from ..presolve import MOST_IN_A_SMALL_NETWORK
from .course import Course
from .moves import Round, choose_moves, make_moves, propose_move
from .state import HaulIslands
from .steps import Turn, anneal_period, coordinate, load_period

_PERIODS_SIDE_BY_SIDE = 4  # on a CPU. More threads than that take further islands
_MOVES_PER_WALKER = 12  # on a card, which then prices a round of moves in two waves
_FIRST_REPLANNINGS = 8  # of the echelon, for each open hub
_MOST_MOVES, _BYTES_FOR_MOVES = 64, 1 << 27  # in a round of one island


class HaulWalkers(Walkers):
    def __init__(self, task: NetworkTask, parameters: Parameters, periods: Periods) -> None:
        super().__init__(task, parameters)
        instance, backend, count = task.instance, task.backend, len(periods.numbers)
        customers = max(1, sum(len(one.served) for one in periods.tables.periods) // count)
        self._net, self._period_count = periods.scaled.network, count
        self._numbers, self._has_echelon = periods.numbers, periods.tables.echelon is not None
        self.sweep, self.work = customers / trajectory.STEPS, trajectory.STEPS * min(count, _PERIODS_SIDE_BY_SIDE)
        self.suits_short_coolings = customers <= MOST_IN_A_SMALL_NETWORK
        self._may_overload = count == 1 and self.suits_short_coolings

        alone, with_two = (bytes_in(HaulIslands.blank(np, periods.tables, 1, moves)) for moves in (1, 2))
        may_move = instance.hub_count > 1 or bool(instance.is_optional.any())
        most_moves = min(_MOST_MOVES, 1 + _BYTES_FOR_MOVES // (with_two - alone))
        self._course = course = Course.of(customers, count, may_move, most_moves)
        on_a_card = max(count, course.moves / _MOVES_PER_WALKER)
        teams = on_a_card if backend.team_width > 1 else min(count, _PERIODS_SIDE_BY_SIDE)
        each = alone + (course.moves - 1) * (with_two - alone)
        to_fill = backend.islands_to_fill(teams, are_walkers=True)
        self._count = islands_that_fit(backend, parameters.islands, to_fill, each)
        self.side_by_side = min(self._count, MOST_SIDE_BY_SIDE)
        self.bests = self._islands = islands = HaulIslands.blank(backend.xp, periods.tables, self._count, course.moves)
        self.priced = islands.walkers.priced

        tables = backend.upload(periods.tables)
        self._load = backend.bind(load_period, tables, islands)
        self._anneal = backend.bind(anneal_period, tables, islands, NO_COOLING)
        self._coordinate = backend.bind(coordinate, tables, islands, Turn(*[0] * len(Turn._fields)))
        self._propose, self._choose, self._make = (
            backend.bind(kernel, tables, islands, Round(0, 0, 0, 0))
            for kernel in (propose_move, choose_moves, make_moves)
        )
        self._rounds = 0  # of moves, so far

    def load(self, drafts: Sequence[Draft], generation: Generation) -> None:
        shared, net, upload = self._islands.shared, self._net, self._task.backend.upload
        shared.words[:] = 0
        for number, ((hubs, hub_of, via, echelon), plans, focus) in enumerate(drafts):
            own, slot_of = slice(number, None, len(drafts)), np.zeros(net.hubs, np.int32)
            slot_of[hubs] = range(len(hubs))
            through = np.full(shared.column("through").shape[1:], DIRECT, np.int32)
            for origin, destination, third in via:
                through[slot_of[origin], slot_of[destination]] = slot_of[third]
            columns = {
                "site": np.pad(hubs, (0, net.hubs - len(hubs))),
                "slot_of": slot_of,
                "hub_of": np.where(hub_of == UNSERVED, net.hubs, hub_of),
                "is_in_focus": np.ones(net.customers, bool) if focus is None else focus,
                "through": through,
                "best_through": np.full_like(through, DIRECT),
            }
            for name, values in columns.items():
                shared.column(name)[own] = upload(values)
            if self._has_echelon:
                shape = shared.column("stops").shape[2:]
                for name, values in as_columns(self._task.instance, echelon, hubs, self._numbers, shape).items():
                    shared.column(name)[own, NOW] = upload(values)
            shared.column("open_count")[own] = len(hubs)
            plans = plans._replace(is_open=np.tile(np.isin(range(net.hubs), hubs), (len(plans.score), 1)))
            for ours, given in zip(self._islands.walkers.plans, upload(plans), strict=True):
                ours.reshape(2, len(shared), *given.shape)[0, own] = given
        self._load(self._count * self._period_count, int(self._may_overload))
        tries = _FIRST_REPLANNINGS * max(len(draft.hubs) for draft in drafts)
        self._coordinate(self._count, Turn(0, generation.began, 1, 1, 0, 0, tries, 0, WHOLE_TRUCKS))

    def iterations_at(self, position: int) -> int:
        most = self._task.backend.steps_per_launch(self._count * self._period_count, trajectory.INSTRUCTIONS)
        return min(most, self._course.interval - position % self._course.interval)

    def anneal(self, cooling: Cooling) -> None:
        """The periods take turns with the moves between hubs."""
        course, position = self._course, cooling.position + cooling.iterations
        until = min(cooling.length, cooling.position + course.interval - cooling.position % course.interval)
        level, used = course.level(cooling, until / cooling.length), until / cooling.length
        self._anneal(self._count * self._period_count, cooling._replace(first_level=level, last_level=level))
        if position < until:
            return
        key, is_judged = mix(cooling.key, position), position >= cooling.saves_from
        turn = course.turn(level, used, key, cooling.done + cooling.iterations, is_judged)
        self._coordinate(self._count, turn)
        for number in range(course.rounds_at(used)):
            self._rounds += 1
            round_ = Round(mix(key, number), self._rounds, level, turn.steepness)
            self._propose(self._count * course.moves, round_)
            self._choose(self._count, round_)
            self._make(self._count * self._period_count, round_)

    def best_of(self, row: int) -> Draft:
        islands, download = self._islands, self._task.backend.download
        first = len(islands.walkers.linked) + row * self._period_count
        draft = draft_in(Plans._make(download(array[first:][: self._period_count]) for array in islands.walkers.plans))
        site, is_needed, through = (
            download(islands.shared.column(name)[row]) for name in ("site", "is_needed", "best_through")
        )
        hubs, via = site[is_needed].tolist(), via_in(through, site)
        allocation = draft.allocation._replace(open_hubs=hubs, via=via)
        if self._has_echelon:
            best = [download(islands.shared.column(name)[row, BEST]) for name in DECISIONS]
            echelon = echelon_in(self._task.instance, best, np.where(is_needed, site, UNSERVED), self._numbers)
            allocation = allocation._replace(echelon=echelon)
        return draft._replace(allocation=allocation)

    def _open_hubs(self) -> np.ndarray:
        site, is_needed = (
            self._task.backend.download(self._islands.shared.column(one)) for one in ("site", "is_needed")
        )
        is_open = np.zeros_like(is_needed)
        is_open[is_needed.nonzero()[0], site[is_needed]] = True
        return is_open

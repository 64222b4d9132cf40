"""The walkers of a large network: one plan on each island, against which many proposals are priced at a time."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from .....backends.base import bytes_in
from .....backends.kernel import NEVER
from .....backends.rng import key_of
from .....engine.cooling import Cooling
from .....engine.search import islands_that_fit
from ....kernels.routes.linked_plan import changes_whole_routes
from ....kernels.routes.plans import Plans
from ....kernels.routes.proposal import proposals
from ....kernels.search_tables import SearchTables
from ....kernels.tables import Network, has_rules, is_feasible
from ....model.plan import Design
from ...heuristic import NetworkTask
from ...routes import design_in, drafted, may_turn, plant
from ..generation import FOUND, Generation
from ..hubs.candidates import Candidates
from ..hubs.choice import has_choice
from ..hubs.revision import Revision
from ..parameters import Parameters
from ..penalties import MOST_ADAPTATIONS, ROUTES_PER_BROKEN, WARM_ROUTES_PER_BROKEN, markup_at
from ..population.drafts import Draft, Drafts
from ..population.partition_crossover import Cross, Crossing, cross_by_parts
from ..presolve import MOST_IN_A_SMALL_NETWORK
from . import round_steps as steps
from .arena import Arena
from .review import Load, Review, draft, load, review
from .round_steps import Round
from .walkers import MOST_SIDE_BY_SIDE, Walkers

_MOST_PLAIN_STOPS = 1000
_HURRIED = 24  # sweeps. So short a cooling cannot pass up a gain of one temperature
_LARGEST_CLEAR_GAIN = 256
_LEAST_BETWEEN_MERGES = 100  # rounds
_STRETCH_EVERY = 3  # rounds
_TEAMS_PER_THREAD = 8
_REVIEWS_PER_SAVE = 4
_VIOLATION_COST = 2  # routes, for a violation of one vehicle's load, when islands are compared
# Parts of a cooling:
_EARLY = 0.25  # hubs are freely overloaded
_LAST_REPAIR = 0.93  # no rule stays broken
_PATIENCE = 0.2  # in which new hubs must reach a feasible plan
_LAST_ESTIMATE = 0.5  # up to which hubs are taken that only promise to be cheaper
_REVISION = 0.01  # for one choice among hubs


def suits_rounds(task: NetworkTask, parameters: Parameters, net: Network) -> bool:
    """Symbionts do best where little but the hubs is hard. On a card, though, each of their walkers is slow."""
    is_plain = has_choice(net) and not (has_rules(net) or net.has_flows) and net.stops.sum() <= _MOST_PLAIN_STOPS
    is_on_a_card = task.backend.team_width > 1 and not parameters.islands
    is_large = net.customers > MOST_IN_A_SMALL_NETWORK and (is_on_a_card or not is_plain)
    return is_large or parameters.proposals is not None


class Rounds(Walkers):
    merges = relieves_hubs = True
    suits_short_coolings = False

    def __init__(
        self, task: NetworkTask, parameters: Parameters, tables: SearchTables, drafts: Drafts, candidates: Candidates
    ) -> None:
        super().__init__(task, parameters)
        backend, net, islands = task.backend, tables.net, parameters.islands
        self._hot, self._cold, self._net = parameters.hot_in_rounds, parameters.cold_in_rounds, net
        self._revision = Revision(task, drafts.savings[0], candidates) if candidates.are_many else None
        # A core prices several proposals in the time that starting a round takes. Winners collide beyond one for every
        # route, which a card can afford, and beyond one for every six customers.
        at_once = backend.teams if backend.team_width > 1 else (8 if changes_whole_routes(net) else 16) * backend.teams
        usual = min(max(16 if changes_whole_routes(net) else 64, min(net.customers // 24, net.fewest_routes)), 512)
        width = parameters.proposals or (usual if islands else max(usual, min(at_once, net.customers // 6, 4096)))
        self.work, self.sweep, self._teams = width, net.customers / width, min(width, _TEAMS_PER_THREAD * backend.teams)
        size = bytes_in(Arena.blank(np, net, 1, 1, 1)) + (width - 1) * bytes_in(proposals(np, net, 1))
        to_fill = -(-at_once // width) if backend.team_width > 1 else at_once // width
        self._islands = islands = islands_that_fit(backend, islands, to_fill, size)
        self.side_by_side = min(islands, MOST_SIDE_BY_SIDE)
        self._arena = arena = Arena.blank(backend.xp, net, islands, width, self._teams)
        self.bests, self.priced = Plans._make(array[:islands] for array in arena.plans), arena.priced

        on_device = backend.upload(tables)
        self._propose, self._apply = (
            backend.bind(kernel, on_device, arena, Round(0, 0, 0, 0, 0)) for kernel in (steps.propose, steps.apply)
        )
        self._review = backend.bind(review, on_device, arena, Review(*[0] * len(Review._fields)))
        self._load = backend.bind(load, on_device, arena, Load(0, 0, 0))
        self._sum_up, self._draft = (backend.bind(kernel, on_device, arena) for kernel in (steps.sum_up, draft))
        if islands > 1:
            self._crossing, self._may_turn = Crossing.blank(net, islands), may_turn(task.instance, net)
            self._cross = backend.host.bind(cross_by_parts, net, self._crossing, Cross(0, 0, 0))
        self._rounds_per_review = max(1, net.customers // (8 * width))
        self._round = Round(key_of(task.seed, 1), 0, 0, 1, 0)

    def load(self, drafts: Sequence[Draft], generation: Generation) -> None:
        backend, arena, focus = self._task.backend, self._arena, drafts[0].focus
        self._generation, self._in_focus = generation, 1 if focus is None else max(focus.mean(), 1e-9)
        self._are_copies = len(drafts) == 1 and self._parameters.symbiosis
        self._used, self._stage, self._begins_repair = 0.0, 0, False
        self._stage_began = self._merged = generation.began
        for number, one in enumerate(drafts):
            arena.is_in_focus[number] = False if one.focus is None else backend.upload(one.focus)
            plant(backend, arena.plans, self._islands + number, one.plans)
        self.bests.score[:] = NEVER
        self._take_up(Load(generation.began, len(drafts), int(focus is None)))

    def _take_up(self, drafts: Load) -> None:
        """With hubs that are new."""
        self._arena.last_sound[:], self._arena.linked.column("is_in_repair")[:] = -1, 0
        self._hubs_taken = self._stage
        self._load(self._islands, drafts)

    def iterations_at(self, position: int) -> int:
        return 1 << 30

    def anneal(self, cooling: Cooling) -> None:
        islands, teams, key, began = self._islands, self._teams, self._round.key, cooling.done - cooling.position
        for position in range(cooling.position + 1, cooling.position + cooling.iterations + 1):
            if (position - 1) % self._rounds_per_review == 0:
                self._plan_ahead(cooling, position - 1)
            number = began + position
            moves_stretches = int(number % _STRETCH_EVERY == 0)
            if moves_stretches:
                self._sum_up(islands * teams, teams)
            round_ = Round(key, number, self._round.level, self._round.clear_gain, moves_stretches)
            self._propose(islands * teams, round_)
            self._apply(islands * (teams + 1), round_)
            if position % self._rounds_per_review == 0 or position == cooling.length:
                self._review(islands, self._review_after(number, position, cooling.length))
                self._begins_repair = False

    def _review_after(self, number: int, position: int, length: int) -> Review:
        reviews, used = position // self._rounds_per_review, self._used
        spacing, loosest = 1, ROUTES_PER_BROKEN
        if has_rules(self._net):
            spacing, loosest = max(1, length // self._rounds_per_review // MOST_ADAPTATIONS), WARM_ROUTES_PER_BROKEN
        return Review(
            number,
            begins_repair=int(self._begins_repair),
            is_last_repair=int(used >= _LAST_REPAIR),
            is_early=int(used < _EARLY),
            may_save=int(reviews % _REVIEWS_PER_SAVE == 0 or position == length),
            adapts=int(reviews % spacing == 0),
            routes_per_broken=round(loosest * (ROUTES_PER_BROKEN / loosest) ** used),
            markup=markup_at(round(1000 * used), 1000),
        )

    def _plan_ahead(self, cooling: Cooling, position: int) -> None:
        """Sets the temperature. Now and then the islands merge, and at each stage the hubs may be revised."""
        done, parameters = cooling.done - cooling.position + position, self._parameters
        self._used = used = max(self._used, position / cooling.length)
        clear_gain = int(min(max(1, cooling.length / self.sweep / self._in_focus / _HURRIED), _LARGEST_CLEAR_GAIN))
        level = round(cooling.first_level + (cooling.last_level - cooling.first_level) * used)
        self._round = self._round._replace(level=level, clear_gain=clear_gain)
        is_new_stage = int(used * parameters.stages) > self._stage
        is_due = done - self._merged >= max(cooling.length / parameters.merges, _LEAST_BETWEEN_MERGES)
        if is_new_stage:
            self._stage, self._begins_repair = int(used * parameters.stages), True
        revision = self._revision if is_new_stage and self._generation.is_long else None
        merges = self._islands > 1 and (is_due or (is_new_stage and self._generation.is_long))
        if self._are_copies and (revision or merges) and not self._task.is_over():
            self._merge(done)
            if revision and (design := self._with_other_hubs(revision, done, cooling.length)):
                self.offer_bests()
                plant(self._task.backend, self._arena.plans, self._islands, drafted(self._net, design))
                self._take_up(Load(done, 1, 0))
            elif merges:
                self._load(self._islands, Load(done, 1, 0))
        self._stage_began = done if is_new_stage else self._stage_began

    def _merge(self, done: int) -> None:
        """Drafts the leading island's plan, with whatever the others do better."""
        backend, islands, self._merged = self._task.backend, self._islands, done
        self._draft(islands)
        if islands > 1:
            leading, plans = self._leading_island(), self._crossing.plans
            for ours, drafts in zip(plans, self._arena.plans, strict=True):
                ours[:] = backend.download(drafts[islands:])
            for side in np.flatnonzero(self._net.stops).tolist():
                self._cross(1, Cross(leading, side, int(self._may_turn)))
            plant(backend, self._arena.plans, islands, Plans._make(array[leading : leading + 1] for array in plans))

    def _leading_island(self) -> int:
        """The cheapest of those that were feasible in this stage, or else the closest to being so."""
        arena, download = self._arena, self._task.backend.download
        violation, was_sound = download(arena.violation), download(arena.last_sound) > self._stage_began
        if not was_sound.any():
            return int(violation.argmin())
        cost, routes = download(arena.linked.column("cost")), download(arena.linked.column("route_count")).sum(axis=1)
        penalty = _VIOLATION_COST * violation / self._net.vehicle_capacity / routes.clip(1)
        return int(np.where(was_sound, cost * (1 + penalty), np.inf).argmin())

    def _with_other_hubs(self, revision: Revision, done: int, length: int) -> Design | None:
        backend, net, stages = self._task.backend, self._net, self._parameters.stages
        key, effort = key_of(self._round.key, done), _REVISION * length * self.work
        is_sound, is_last = backend.download(self._arena.last_sound).max() >= 0, self._stage == stages - 1
        leading = cache(lambda: design_in(backend, self._arena.plans, self._islands))
        if not is_sound and (is_last or self._stage - self._hubs_taken >= _PATIENCE * stages):
            self.offer_bests()
            best = self.ranking.best
            feasible = design_in(backend.host, best.plan.plans, 0) if is_feasible(best.score) else None
            return feasible if feasible and is_last else revision.relieved(leading(), feasible, effort, key)
        is_open = self._generation.task == FOUND and self._stage <= _LAST_ESTIMATE * stages
        if is_open and is_sound and (design := revision.estimated_anew(leading(), effort, key)):
            return design
        # This prices every customer at every hub, which must stay a small share of the work.
        is_affordable = 2 * length * self.work >= net.customers * net.hubs * stages / 10
        return revision.reattached(leading(), is_sound, key) if is_affordable and not is_last else None

"""The walkers of a large network: one plan on each island, against which many proposals are priced at a time."""

import math
from collections.abc import Sequence

import numpy as np

from .....backends.base import bytes_in
from .....backends.kernel import NEVER
from .....backends.rng import key_of
from .....engine.cooling import HOTTEST, Cooling, level_of
from .....engine.search import islands_that_fit
from ....kernels.routes.plans import Plans
from ....kernels.routes.proposal import proposals
from ....kernels.routes.soft_capacity import is_shaped_by_loads
from ....kernels.rules.protocol import WHOLE
from ....kernels.search_tables import SearchTables
from ....kernels.tables import has_rules, has_trips
from ...heuristic import NetworkTask
from ...routes import plant
from ..generation import Generation
from ..parameters import Parameters
from ..penalties import MOST_ADAPTATIONS, ROUTES_PER_BROKEN, markup_at
from ..population.drafts import Draft, draft_in
from . import round_steps as steps
from .arena import Arena, Review, exchanges
from .capacity import FULL_PACE
from .claims import EXCHANGES
from .exchange_steps import apply_exchange, propose_exchange
from .handover import Load, draft, load
from .review import review
from .round_steps import Round
from .shape import shape_of
from .walkers import MOST_SIDE_BY_SIDE, Walkers

_RUINS, _EXCHANGES, _STRETCHES = range(3)  # the kinds of round
_IN_A_ROW = 4  # rounds of stretches. Before the first, nearly every route must be summed up anew
_FULL_HEAT_FROM, _FULL_HEAT_UP_TO = 175, 1000  # stops on a route, and sweeps
_LEAST_HEAT = 0.35  # of the full heat
_HURRIED = 24  # sweeps. So short a cooling cannot pass up a gain of one temperature, and twice that is not yet soft
_LARGEST_CLEAR_GAIN = 256
_TEAMS_PER_THREAD = 8
_REVIEWS_PER_SAVE = 4
_VIOLATION_COST = 2  # routes, for a violation of one vehicle's load, when islands are compared
_WARMTH_UNDER_RULES = 1.75  # which leave few cheap moves, unless customers may be left out
_REPAIRS_UNDER_RULES = 3  # in a stage. Each is a chance to end up with fewer vehicles
_FOR_RESTARTS_WITH_DAYS = 4000  # sweeps. In a short cooling, the number of vehicles is luck that outweighs the hubs
_SOFTEST, _LAST_SOFTNESS = 0.4, 0.035
_PRICE_TURNOVERS = 50  # how often in a cooling a route's price could take up its overload
# Parts of a cooling:
_EARLY = 0.25  # hubs are freely overloaded
_SOFT_BY_STOPS = (10, 20), (0.4, 0.85)  # the capacity is only soft. Short routes need warmth to fit their loads
_SLACK_FADES = 0.5, 0.9  # from and to
_SURCHARGE_ENDS, _PATIENCE = 0.9, 0.05  # see `days`
_LAST_REPAIR = 0.93  # no rule stays broken


class Rounds(Walkers):
    suits_short_coolings = False

    def __init__(self, task: NetworkTask, parameters: Parameters, tables: SearchTables) -> None:
        super().__init__(task, parameters)
        backend, net, islands = task.backend, tables.net, parameters.islands
        self._net, warmth = net, 1 if is_shaped_by_loads(net) or net.unserved_cost is not None else _WARMTH_UNDER_RULES
        self._hot, self._cold = (
            min(warmth * one, HOTTEST) for one in (parameters.hot_in_rounds, parameters.cold_in_rounds)
        )
        width, to_fill, exchanges_in_a_row, self._rounds_per_review = shape_of(task, parameters, net)
        self.work, self.sweep, self._teams = width, net.customers / width, min(width, _TEAMS_PER_THREAD * backend.teams)
        each = bytes_in(proposals(np, net, 1)) + bytes_in(exchanges(np, EXCHANGES))
        size = bytes_in(Arena.blank(np, net, 1, 1, 1)) + (width - 1) * each
        self._islands = islands = islands_that_fit(backend, islands, to_fill, size)
        self.side_by_side, self.stages = min(islands, MOST_SIDE_BY_SIDE), parameters.stages
        self._arena = arena = Arena.blank(backend.xp, net, islands, width, self._teams)
        self.bests, self.priced = Plans._make(array[:islands] for array in arena.plans), arena.priced

        on_device = backend.upload(tables)
        self._propose, self._apply = (
            backend.bind(kernel, on_device, arena, Round(0, 0, 0, 0, 0)) for kernel in (steps.propose, steps.apply)
        )
        self._review = backend.bind(review, on_device, arena, Review(*[0] * len(Review._fields)))
        self._load = backend.bind(load, on_device, arena, Load(0, 0, 0, 0))
        self._draft, self._turns = backend.bind(draft, on_device, arena), [_RUINS]
        if has_trips(net):
            self._turns.append(_STRETCHES)
            self.sweep *= len(self._turns)
            self.sweeps_for_restarts = _FOR_RESTARTS_WITH_DAYS if net.vehicle_cost else self.sweeps_for_restarts
        else:  # only ruins move customers between hubs
            self._propose_exchange = backend.bind(propose_exchange, on_device, arena, Round(0, 0, 0, 0, 0))
            self._sum_up, self._apply_exchange = (
                backend.bind(kernel, on_device, arena) for kernel in (steps.sum_up, apply_exchange)
            )
            turns = [_RUINS] + [_EXCHANGES] * exchanges_in_a_row + [_RUINS] * (net.hubs > 1)
            self._turns = turns * _IN_A_ROW + [_STRETCHES] * _IN_A_ROW
        self._stops = float(net.stops.sum() / net.fewest_routes)  # of a route
        self._soft_until = float(np.interp(self._stops, *_SOFT_BY_STOPS))
        self._round = Round(key_of(task.seed, 1), 0, 0, 1, 0)

    def load(self, drafts: Sequence[Draft], generation: Generation) -> None:
        self._in_focus = 1 if drafts[0].focus is None else max(drafts[0].focus.mean(), 1e-9)
        self._used, self._used_at_review, self._begins_repair, self._leading = 0.0, 0.0, False, 0
        self._stage_began = generation.began
        self.bests.score[:] = NEVER
        self._take_up(drafts, generation.began, is_fresh=drafts[0].focus is None, has_new_hubs=True)
        self._heat = self._heat_for(generation.foreseen / self.sweep)

    def _heat_for(self, sweeps: float) -> float:
        """As a share of the full one. Much time there favours shapes of routes that are not the best once cold.

        So one hub's routes get only what they need, which is more where they are long or pack badly.
        """
        net, download, plans = self._net, self._task.backend.download, self._arena.linked
        if net.hubs > 1 or not is_shaped_by_loads(net):
            return 1
        for_length = self._stops / _FULL_HEAT_FROM
        for_packing = download(plans.column("slack_cost")).max() / WHOLE
        for_haste = 0 if download(plans.column("is_radial")).any() else _FULL_HEAT_UP_TO / sweeps
        return float(np.clip(max(for_length, for_packing, for_haste), _LEAST_HEAT, 1))

    def levels(self, is_hot: bool) -> tuple[int, int]:
        first, last = super().levels(is_hot)
        return max(first, min(level_of(self._heat * self._hot), last)) if is_hot else first, last

    def go_on_with(self, draft: Draft, done: int, has_new_hubs: bool) -> None:
        """All islands do, as warm as they are."""
        self._take_up([draft], done, is_fresh=False, has_new_hubs=has_new_hubs)

    def _take_up(self, drafts: Sequence[Draft], done: int, is_fresh: bool, has_new_hubs: bool) -> None:
        backend, arena = self._task.backend, self._arena
        for number, one in enumerate(drafts):
            arena.is_in_focus[number] = False if one.focus is None else backend.upload(one.focus)
            plant(backend, arena.plans, self._islands + number, one.plans)
        if has_new_hubs:
            arena.last_sound[:], arena.linked.column("is_in_repair")[:] = -1, 0
        self._load(self._islands, Load(done, len(drafts), int(is_fresh), -1 if has_new_hubs else self._leading))

    def plans_in_hand(self, most: int) -> list[Draft]:
        """First come the cheapest of those that were feasible in this stage, and then the closest to being so."""
        arena, download, islands = self._arena, self._task.backend.download, self._islands
        self._draft(islands)
        violation, was_sound = download(arena.violation), download(arena.last_sound) > self._stage_began
        cost, routes = download(arena.linked.column("cost")), download(arena.linked.column("route_count")).sum(axis=1)
        penalty = _VIOLATION_COST * violation / self._net.vehicle_capacity / routes.clip(1)
        order = np.lexsort((np.where(was_sound, cost * (1 + penalty), violation), ~was_sound))[:most].tolist()
        self._leading = order[0]
        return [draft_in(Plans._make(download(one[islands + row :][:1]) for one in arena.plans)) for row in order]

    def were_sound(self) -> bool:
        """Whether any has had a feasible plan with its hubs."""
        return bool(self._task.backend.download(self._arena.last_sound).max() >= 0)

    def iterations_at(self, position: int) -> int:
        return 1 << 30

    def anneal(self, cooling: Cooling) -> None:
        began = cooling.done - cooling.position
        for position in range(cooling.position + 1, cooling.position + cooling.iterations + 1):
            if (position - 1) % self._rounds_per_review == 0:
                self._set_temperature(cooling, position - 1)
            self._run_round(began + position)
            if position % self._rounds_per_review == 0 or position == cooling.length:
                self._review(self._islands, self._review_after(began + position, position, cooling.length))
                self._begins_repair, self._used_at_review = False, self._used

    def _run_round(self, number: int) -> None:
        islands, teams, kind = self._islands, self._teams, self._turns[(number - 1) % len(self._turns)]
        round_ = Round(self._round.key, number, self._round.level, self._round.clear_gain, int(kind == _STRETCHES))
        if kind == _EXCHANGES:
            self._propose_exchange(len(self._arena.exchanges), round_)
            self._apply_exchange(len(self._arena.exchanges))
            return
        if kind == _STRETCHES and not has_trips(self._net):
            self._sum_up(islands * teams, teams)
        self._propose(islands * teams, round_)
        self._apply(islands * (teams + 1), round_)

    def _set_temperature(self, cooling: Cooling, position: int) -> None:
        """A time limit may lengthen the cooling, but that never warms it."""
        before, used = self._used, max(self._used, position / cooling.length)
        self._used = used
        clear_gain = int(min(max(1, cooling.length / self.sweep / self._in_focus / _HURRIED), _LARGEST_CLEAR_GAIN))
        level = round(cooling.first_level + (cooling.last_level - cooling.first_level) * used)
        self._round = self._round._replace(level=level, clear_gain=clear_gain)
        if int(used * self.stages) > int(before * self.stages):
            self._stage_began = cooling.done - cooling.position + position
        repairs = self.stages * (1 if is_shaped_by_loads(self._net) else _REPAIRS_UNDER_RULES)
        self._begins_repair |= int(used * repairs) > int(before * repairs)

    def _review_after(self, number: int, position: int, length: int) -> Review:
        net, reviews, used = self._net, position // self._rounds_per_review, self._used
        spacing = max(1, length // self._rounds_per_review // MOST_ADAPTATIONS) if has_rules(net) else 2
        loosest, strictest = ROUTES_PER_BROKEN
        softest = min(self._parameters.softness * math.sqrt(self._stops), _SOFTEST)
        hardened, is_hurried = min(1, used / self._soft_until), self._round.clear_gain == 1
        softness = softest ** (1 - hardened) * min(softest, _LAST_SOFTNESS) ** hardened
        slack_weight = min(1, max(0, (_SLACK_FADES[1] - used) / (_SLACK_FADES[1] - _SLACK_FADES[0])))
        surcharge = max(0, 1 - used / _SURCHARGE_ENDS)
        return Review(
            number,
            level=self._round.level,
            begins_repair=int(self._begins_repair),
            is_last_repair=int(used >= _LAST_REPAIR) + int(self._used_at_review < _LAST_REPAIR <= used),
            is_early=int(used < _EARLY),
            is_soft=int(hardened < 1),
            may_save=int(reviews % _REVIEWS_PER_SAVE == 0 or position == length),
            adapts=int(reviews % spacing == 0),
            routes_per_broken=round(loosest * (strictest / loosest) ** used),
            markup=markup_at(round(1000 * used), 1000),
            softness=0 if is_hurried else math.ceil(WHOLE * softness),
            pace=round(FULL_PACE * min(0.5, _PRICE_TURNOVERS * self._rounds_per_review / length)),
            slack_weight=round(WHOLE * (surcharge if has_trips(net) else 0 if is_hurried else slack_weight)),
            patience=round(length * _PATIENCE * (used < _LAST_REPAIR)),
        )

"""The hub sets that get real routes: those of hub choices, and those a step from the best so far."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

import numpy as np

from .....backends.rng import key_of
from ....estimates.workload import Workload, is_limited
from ....kernels.period_tables import Periods
from ....kernels.tables import is_feasible
from ....model.plan import Design
from ...heuristic import NetworkTask
from ..construction.starts import allocation_of, mended
from ..parameters import Parameters
from ..population.drafts import Draft, Drafts
from .choice import Allocation, HubChoice, has_choice
from .mean_day import mean_districts
from .neighbours import HubSet, around, neighbours
from .nodes import Grouping, districts

_SHARE_WITHOUT_ROUTES = 0.7  # of the budget, for hub choice where driving is free and the estimates are exact
_MOST_WALKERS = 1024  # in a hub choice
_FIRST_CAUTION = 0.8  # the part of each fleet that the first plan reckons with, so that savings keeps within it
# A restart doubts the estimates, and takes routes and rents to cost from so many to so many times as much.
_ROUTES, _RENTS = (0.9, 1.15), (0.85, 1.2)
# To fill trucks, estimates send single customers to far hubs, for a share of a trip that nobody else then makes.
_ROUTES_WITH_TRUCKS, _RENTS_WITH_TRUCKS = (1.05, 2.85), (0.85, 1.6)
_DOUBTFUL_ROUTES = 80  # the range is narrower for a network that has many more
_USUAL_DOUBT = 0.4  # the place in that range of the first hub choice
_REGIONS = 12  # each of which has its own place in a restart
_MORE_HUBS = 0, -1, 1, 0  # than the best plan has, in the restarts by turns
_MOST_HELD = 3  # restarts at one number of hubs
_MOST_REPEATS = 3  # restarts in a row that find no new hub set
_RUNNERS_UP = 3  # of a hub choice, among which one is looked for
_MOST_STEPS = 64  # of an estimate
_DRAWS = 16  # for each new set that is wanted
_AFRESH_ODDS = 3  # one trial in so many takes the estimate's allocation, and not its parent's


class Candidates:
    def __init__(self, task: NetworkTask, parameters: Parameters, periods: Periods, drafts: Drafts) -> None:
        instance = self._instance = task.instance
        self._task, self._parameters, self._drafts = task, parameters, drafts
        self.scaled, self._net = periods.scaled, periods.scaled.network
        self.are_many = has_choice(self._net)
        self._has_steps = instance.has_trucks or instance.has_echelon  # in its costs, so that allocations differ much
        self.workload = Workload(instance) if is_limited(instance) and not instance.is_joint else None
        self.districts = (
            mean_districts(instance, periods) if instance.is_joint else districts(instance, self.scaled, self.workload)
        )
        self._walkers = min(
            2 * parameters.islands if parameters.islands else max(2, task.backend.host.teams), _MOST_WALKERS
        )
        routes = max(1, *(one.net.fewest_routes for one in periods.tables.periods))
        least, most = _ROUTES_WITH_TRUCKS if instance.has_trucks else _ROUTES
        self._routes = least, min(most, max(least, 1) + _DOUBTFUL_ROUTES / routes)
        self._rents = _RENTS_WITH_TRUCKS if instance.has_trucks else _RENTS
        self._random = np.random.RandomState(key_of(task.seed, 1))
        self._restarted, self._tried = set[HubSet](), set[HubSet]()
        self._restarts, self._repeats, self._held = 0, 0, Counter[int]()
        if instance.is_joint:
            self._usual = self._doubted(self.districts, np.full(1, _USUAL_DOUBT), rents=1)
        else:
            self._usual = self.districts
        self.began_with_caution = bool(self._usual.nodes.fleet.size) and not instance.is_joint
        fill = _FIRST_CAUTION if self.began_with_caution else 1
        self._choice = self.choice(self._usual.corrected(fill), key_of(task.seed, 0))

    def choice(self, grouping: Grouping, key: int, start: Allocation | None = None) -> HubChoice:
        return HubChoice(self._task, grouping, self._walkers, key, start)

    def allocation_of(self, design: Design) -> Allocation:
        return allocation_of(self._instance, self._net, design)._replace(via=design.via, echelon=design.echelon)

    def at_once(self) -> Allocation:
        self._choice.advance(1, used=0)
        return self.best(1)[0]

    def choose(self, is_small: bool, proposals_per_iteration: float, poll: Callable[[float], str | None]) -> str | None:
        """Takes its share of the budget, before the first iteration. Returns a reason to stop, if `poll` gives one."""
        instance, parameters = self._instance, self._parameters
        if not (self.are_many or (self._net.hubs > 1 and self._has_steps)):
            return None
        share = (
            parameters.hub_choice_share
            if is_small and not instance.has_echelon
            else parameters.hub_choice_share_if_large
        )
        share = share if instance.pays_for_routes else _SHARE_WITHOUT_ROUTES
        choice = self.choice(self._usual, key_of(self._task.seed, 0)) if self.began_with_caution else self._choice
        reason = choice.cool(share, proposals_per_iteration, poll)
        self._choice = choice if choice.done else self._choice
        return reason

    def best(self, most: int) -> list[Allocation]:
        """Of that choice, with different hubs."""
        return self._choice.best(most)

    def fill(self, design: Design) -> float:
        return self.workload.fill(design) if self.workload and design.trips else 1

    def restarts(self, best: Draft, count: int, proposals: float) -> list[Draft]:
        """From brief hub choices on other assumptions, for coolings of so many proposals.

        There are none once such choices find no new hub sets. Where costs have steps, a new allocation is as good.
        """
        corrected, found = self.districts.corrected(self.fill(self._drafts.design_of(best))), list[Allocation]()
        self._restarted.add(best.hubs)
        while len(found) < count and self._repeats < _MOST_REPEATS:
            grouping = self._doubted(corrected, self._random.uniform(size=_REGIONS), self._random.uniform(*self._rents))
            held = self._count_to_hold(len(best.hubs))
            start = self._scattered(best.allocation, held or self._net.open_count or len(best.hubs) or 1)
            choice = self.choice(grouping.with_hub_count(held) if held else grouping, self._key(), start)
            choice.cool_briefly(1 + int(choice.steps_worth(proposals / 2 / count)))
            estimates = [one for score, one in choice.estimates(_RUNNERS_UP) if is_feasible(score)]
            if not self._has_steps:
                estimates = [one for one in estimates if tuple(one.open_hubs) not in self._restarted]
            self._restarted.update(tuple(one.open_hubs) for one in estimates[:1])
            found, self._repeats = found + estimates[:1], 0 if estimates else self._repeats + 1
        return [self._drafts.regrown(self._drafts.routed(one)) for one in found]

    def _count_to_hold(self, hubs: int) -> int:
        """For the next restart, if the best plan has so many. 0 leaves their number to the estimates."""
        net, self._restarts = self._net, self._restarts + 1
        held = hubs + _MORE_HUBS[self._restarts % len(_MORE_HUBS)]
        is_allowed = not net.open_count and max(1, net.required.sum()) <= held <= net.hubs
        if held == hubs or not is_allowed or self._held[held] == _MOST_HELD:
            return 0
        self._held[held] += 1
        return held

    def _scattered(self, allocation: Allocation, count: int) -> Allocation:
        """With so many hubs, of which a random part are its own."""
        net, random = self._net, self._random
        stays = np.isin(range(net.hubs), allocation.open_hubs) & (random.uniform(size=net.hubs) < random.uniform())
        hubs = np.argsort(random.uniform(size=net.hubs) - stays - 2 * net.required)[:count]
        return mended(self._instance, net, Allocation(sorted(hubs.tolist()), allocation.hub_of))

    def _doubted(self, grouping: Grouping, doubts: np.ndarray, rents: float) -> Grouping:
        """There is a doubt from 0 to 1 for each region, which lies around a random candidate."""
        centres = self._random.randint(self._net.hubs, size=len(doubts))
        doubt = doubts[grouping.routing[:, centres].argmin(axis=1)]
        return grouping.reweighed(np.interp(doubt, (0, 1), self._routes), rents)

    def near(
        self, parents: Sequence[Draft], count: int, proposals: float, among: int, only_grows: bool, may_reroute: bool
    ) -> list[Draft]:
        """For coolings of so many proposals, each the best by estimate `among` so many. The best parent is first.

        With no feasible plan so far, the estimates have been too hopeful, so the hub set `only_grows`.
        """
        wanted = 1 if only_grows else among
        draws = _DRAWS * wanted * count
        fresh = list(islice(self._untried([one.hubs for one in parents], draws, only_grows), wanted * count))
        if len(fresh) < count:  # they all get another try
            self._tried.clear()
        steps = int(min(1 + self._choice.steps_worth(proposals / 4) / wanted, _MOST_STEPS))
        estimates = sorted(self._choice.allocate(fresh, steps, self._key()), key=lambda estimate: estimate[0])
        chosen = [allocation for _, allocation in estimates[:count]]
        self._tried.update(tuple(one.open_hubs) for one in chosen)  # the others may be drawn again: estimates can err
        if only_grows and self._instance.may_change_trucks:  # only the estimates have ways through a new hub
            return list(map(self._drafts.routed, chosen))
        return [self._draft(allocation, parents, may_reroute) for allocation in chosen]

    def refocused(self, draft: Draft, size: int) -> Draft:
        """On so many customers around a random one."""
        centre = self._instance.hub_count + self._random.choice(np.flatnonzero(self._instance.served), 1)
        return draft._replace(focus=around(self._instance, centre, size))

    def _key(self) -> int:
        return int(self._random.randint(2**31, dtype=np.int64))

    def _draft(self, estimated: Allocation, parents: Sequence[Draft], may_reroute: bool) -> Draft:
        hubs = {*estimated.open_hubs}
        parent = min(parents, key=lambda one: len(hubs ^ {*one.hubs}))
        is_a_step = max(len(hubs - {*parent.hubs}), len({*parent.hubs} - hubs)) == 1
        if is_a_step and (self._random.randint(_AFRESH_ODDS) or not may_reroute):
            return self._drafts.derived(parent, estimated.open_hubs, hands_over=bool(self._random.randint(2)))
        return self._drafts.routed(estimated)

    def _untried(self, parents: Sequence[HubSet], draws: int, only_grows: bool) -> Iterator[HubSet]:
        seen = {*self._tried, *parents}
        for hubs in neighbours(self._instance, self._net, parents, draws, self._random, may_close=not only_grows):
            if hubs not in seen:
                seen.add(hubs)
                yield hubs

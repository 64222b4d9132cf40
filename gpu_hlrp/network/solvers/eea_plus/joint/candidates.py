"""The hub sets that get real routes: those of hub choice, and those a step from the best so far."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from .....backends.rng import key_of
from ....kernels.period_tables import Periods
from ...heuristic import NetworkTask
from ..annealing.trajectories import STEPS
from ..hubs.choice import Allocation, HubChoice, has_choice
from ..hubs.neighbours import HubSet, around, neighbours
from .drafts import Draft, Drafts
from .mean_day import mean_districts

# A venture doubts the estimates, and takes routes and rents to cost from so many to so many times as much.
_ROUTES, _RENTS = (0.9, 1.15), (0.85, 1.2)
# To fill trucks, estimates send single customers to far hubs, for a share of a trip that nobody else then makes.
_ROUTES_WITH_TRUCKS, _RENTS_WITH_TRUCKS = (1.05, 2.85), (0.85, 1.6)
_DOUBTFUL_ROUTES = 80  # the range is narrower for a network that has many more
_USUAL_DOUBT = 0.4  # the place in that range of the first hub choice
_REGIONS = 12  # each of which has its own place in a venture
_VENTURE_DRAWS = 2  # for hub sets that have had none
_MOST_STEPS = 64  # of an estimate
_DRAWS = 16  # for each new set that is wanted
_AFRESH_ODDS = 3  # one trial in so many takes the estimate's allocation, and not its parent's


class Candidates:
    def __init__(self, task: NetworkTask, periods: Periods, drafts: Drafts, chains: int) -> None:
        self._task, self._instance, self._net, self._drafts = task, task.instance, periods.scaled.network, drafts
        self._districts, self._chains = mean_districts(task.instance, periods), chains
        routes = max(1, *(one.net.fewest_routes for one in periods.tables.periods))
        least, most = _ROUTES_WITH_TRUCKS if task.instance.has_trucks else _ROUTES
        self._routes = least, min(most, max(least, 1) + _DOUBTFUL_ROUTES / routes)
        self._rents = _RENTS_WITH_TRUCKS if task.instance.has_trucks else _RENTS
        self._random = np.random.RandomState(key_of(task.seed, 1))
        self._ventured, self._tried = set[HubSet](), set[HubSet]()
        self.choice = self._choice_with(np.full(1, _USUAL_DOUBT), rents=1)
        self.are_many = has_choice(self._net)

    def _choice_with(self, doubts: np.ndarray, rents: float) -> HubChoice:
        """There is a doubt from 0 to 1 for each region, which lies around a random candidate."""
        centres = self._random.randint(self._net.hubs, size=len(doubts))
        doubt = doubts[self._districts.routing[:, centres].argmin(axis=1)]
        routes = np.interp(doubt, (0, 1), self._routes)
        return HubChoice(self._task, self._districts.reweighed(routes, rents), self._chains, self._key())

    def ventures(self, count: int, iterations: float) -> list[Draft]:
        """From brief hub choices on other assumptions, for coolings of so many iterations."""
        found = dict[HubSet, Allocation]()
        for _ in range(_VENTURE_DRAWS):
            choice = self._choice_with(self._random.uniform(size=_REGIONS), self._random.uniform(*self._rents))
            choice.cool_briefly(1 + int(choice.steps_worth(iterations * STEPS / 2)))
            found |= {tuple(one.open_hubs): one for one in choice.best(count)}
            if len(found.keys() - self._ventured) >= count:
                break
        chosen = sorted(found, key=self._ventured.__contains__)[:count]
        self._ventured.update(chosen)
        return [self._drafts.routed(found[hubs]) for hubs in chosen]

    def near(
        self, parents: Sequence[Draft], count: int, iterations: float, is_stranded: bool, among: int
    ) -> list[Draft]:
        """For trials of so many iterations, each the best by estimate `among` so many. The best parent is first.

        With no feasible plan so far, the estimates have been too hopeful, and only sets that are no smaller are tried.
        """
        wanted = 1 if is_stranded else among
        draws = _DRAWS * wanted * count
        fresh = list(islice(self._untried([one.hubs for one in parents], draws, is_stranded), wanted * count))
        if len(fresh) < count:  # they all get another try
            self._tried.clear()
        steps = int(min(1 + self.choice.steps_worth(iterations * STEPS / 4) / wanted, _MOST_STEPS))
        estimates = sorted(self.choice.allocate(fresh, steps, self._key()), key=lambda estimate: estimate[0])
        chosen = [allocation for _, allocation in estimates[:count]]
        self._tried.update(tuple(one.open_hubs) for one in chosen)  # the others may be drawn again: estimates can err
        if is_stranded and self._instance.may_change_trucks:  # only the estimates have ways through a new hub
            return list(map(self._drafts.routed, chosen))
        return [self._draft(allocation, parents) for allocation in chosen]

    def refocused(self, draft: Draft, size: int) -> Draft:
        """On so many customers around a random one."""
        centre = self._instance.hub_count + self._random.choice(np.flatnonzero(self._instance.served), 1)
        return draft._replace(focus=around(self._instance, centre, size))

    def _key(self) -> int:
        return int(self._random.randint(2**31, dtype=np.int64))

    def _draft(self, estimated: Allocation, parents: Sequence[Draft]) -> Draft:
        hubs = {*estimated.open_hubs}
        parent = min(parents, key=lambda one: len(hubs ^ {*one.hubs}))
        is_a_step = max(len(hubs - {*parent.hubs}), len({*parent.hubs} - hubs)) == 1
        if is_a_step and self._random.randint(_AFRESH_ODDS):
            return self._drafts.derived(parent, estimated.open_hubs, hands_over=bool(self._random.randint(2)))
        return self._drafts.routed(estimated)

    def _untried(self, parents: Sequence[HubSet], draws: int, only_grows: bool) -> Iterator[HubSet]:
        seen = set(self._tried)
        for hubs in neighbours(self._instance, self._net, parents, draws, self._random, may_close=not only_grows):
            if hubs not in seen:
                seen.add(hubs)
                yield hubs

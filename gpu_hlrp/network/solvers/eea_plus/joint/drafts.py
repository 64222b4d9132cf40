"""Whole plans of all periods on the host, and their way to and from the chains."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .....backends.base import Backend
from ....kernels.period_tables import Periods
from ....kernels.routes.plans import Plans
from ....model.instance import Instance
from ....model.plan import Design, Trip
from ....model.plan.designs import UNSERVED, of_all_periods
from ....model.plan.haul import DIRECT
from ...routes import design_at_rest, drafted
from ..construction.savings import Savings
from ..construction.starts import mended
from ..hubs.choice import Allocation, via_in
from ..hubs.neighbours import HubSet, changed_region, handed_on
from .state import Chains


class Draft(NamedTuple):
    allocation: Allocation
    plans: Plans  # a row for each period that has any load
    focus: np.ndarray | None = None  # bool [customer]: where to search, if not everywhere

    @property
    def hubs(self) -> HubSet:
        return tuple(self.allocation.open_hubs)


class Drafts:
    def __init__(self, instance: Instance, periods: Periods, backend: Backend, chains: Chains) -> None:
        self._instance, self._periods, self._backend, self._chains = instance, periods, backend, chains
        # Savings asks the instance only for its roads and vehicles, which the periods share.
        self._savings = [Savings(instance, tables, backend.host) for tables in periods.tables.periods]

    def routed(self, allocation: Allocation, given: Design | None = None) -> Draft:
        """By savings, which keeps those of the given routes that it can."""
        tables, trips = self._periods.tables, [list[Trip]() for _ in self._instance.period_ids]
        for period, trip in zip(given.periods or [0] * len(given.trips), given.trips, strict=True) if given else ():
            trips[period].append(trip)
        via = [way for way in allocation.via if {*way} <= {*allocation.open_hubs}]
        allocation = mended(self._instance, tables.whole.net, allocation._replace(via=via))
        rows = [
            drafted(own.net, savings.routed(allocation, trips[number]))
            for number, own, savings in zip(self._periods.numbers, tables.periods, self._savings, strict=True)
        ]
        return Draft(allocation, Plans._make(map(np.concatenate, zip(*rows, strict=True))))

    def derived(self, parent: Draft, hubs: list[int], hands_over: bool) -> Draft:
        """With a neighbouring hub set, and as much as may be of the parent's routes and lanes."""
        draft = self.routed(*handed_on(self._instance, parent.allocation, self.design_of(parent), hubs, hands_over))
        return draft._replace(focus=changed_region(self._instance, parent.allocation, draft.allocation))

    def plant(self, drafts: Sequence[Draft]) -> None:
        """The chains take them in turn."""
        shared, net, upload = self._chains.shared, self._periods.scaled.network, self._backend.upload
        shared.words[:] = 0
        for number, ((hubs, hub_of, via), plans, focus) in enumerate(drafts):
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
            shared.column("open_count")[own] = len(hubs)
            plans = plans._replace(is_open=np.tile(np.isin(range(net.hubs), hubs), (len(plans.score), 1)))
            for ours, given in zip(self._chains.walkers.plans, upload(plans), strict=True):
                ours.reshape(2, len(shared), *given.shape)[0, own] = given

    def best_of(self, chain: int) -> Draft:
        chains, download, count = self._chains, self._backend.download, len(self._periods.numbers)
        first = len(chains.walkers.linked) + chain * count
        plans = Plans._make(download(array[first : first + count]) for array in chains.walkers.plans)
        site, is_needed, through = (
            download(chains.shared.column(name)[chain]) for name in ("site", "is_needed", "best_through")
        )
        hub_of = plans.hub_of.min(axis=0).astype(int)
        hub_of[hub_of == self._instance.hub_count] = UNSERVED
        return Draft(Allocation(site[is_needed].tolist(), hub_of, via_in(through, site)), plans)

    def design_of(self, draft: Draft) -> Design:
        trips: list[Sequence[Trip]] = [[] for _ in self._instance.period_ids]
        for row, number in enumerate(self._periods.numbers):
            trips[number] = design_at_rest(Plans._make(array[row] for array in draft.plans)).trips
        return of_all_periods(draft.allocation.open_hubs, trips, draft.allocation.via)

"""Whole plans of all periods on the host, and how they are made."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .....backends.base import Backend
from ....kernels.period_tables import Periods
from ....kernels.routes.plans import Plans
from ....model.instance import Instance
from ....model.plan import Design, Trip
from ....model.plan.designs import UNSERVED, of_all_periods
from ...routes import design_at_rest, drafted
from ..construction.savings import Savings
from ..construction.starts import mended
from ..hubs.choice import Allocation
from ..hubs.neighbours import HubSet, changed_region, handed_on


class Draft(NamedTuple):
    allocation: Allocation
    plans: Plans  # a row for each period that has any load
    focus: np.ndarray | None = None  # bool [customer]: where to search, if not everywhere

    @property
    def hubs(self) -> HubSet:
        return tuple(self.allocation.open_hubs)


def draft_in(plans: Plans) -> Draft:
    hub_of = plans.hub_of.min(axis=0).astype(int)
    hub_of[hub_of == plans.is_open.shape[1]] = UNSERVED
    return Draft(Allocation(np.flatnonzero(plans.is_open[0]).tolist(), hub_of), plans)


class Drafts:
    def __init__(self, instance: Instance, periods: Periods, host: Backend, may_grow: bool) -> None:
        self._instance, self.periods = instance, periods
        # Savings asks the instance only for its roads and vehicles, which the periods share.
        self.savings = [Savings(instance, tables, host, may_grow) for tables in periods.tables.periods]

    def routed(self, allocation: Allocation, given: Design | None = None) -> Draft:
        """By savings, which keeps those of the given routes that it can."""
        tables, trips = self.periods.tables, [list[Trip]() for _ in self._instance.period_ids]
        for period, trip in zip(given.periods or [0] * len(given.trips), given.trips, strict=True) if given else ():
            trips[period].append(trip)
        via = [way for way in allocation.via if {*way} <= {*allocation.open_hubs}]
        allocation = mended(self._instance, tables.whole.net, allocation._replace(via=via))
        rows = [
            drafted(own.net, savings.routed(allocation, trips[number]))
            for number, own, savings in zip(self.periods.numbers, tables.periods, self.savings, strict=True)
        ]
        return Draft(allocation, Plans._make(map(np.concatenate, zip(*rows, strict=True))))

    def regrown(self, draft: Draft) -> Draft:
        """With grown routes in place of those from savings, where they are the better start."""
        grown = self.savings[0].may_grow and self.savings[0].regrown(self.design_of(draft))
        return draft._replace(plans=self.draft_of(grown).plans) if grown else draft

    def draft_of(self, design: Design) -> Draft:
        """For a network with one period and no lanes."""
        return draft_in(drafted(self.periods.scaled.network, design))

    def derived(self, parent: Draft, hubs: list[int], hands_over: bool) -> Draft:
        """With a neighbouring hub set, and as much as may be of the parent's routes and lanes."""
        draft = self.routed(*handed_on(self._instance, parent.allocation, self.design_of(parent), hubs, hands_over))
        return draft._replace(focus=changed_region(self._instance, parent.allocation, draft.allocation))

    def design_of(self, draft: Draft) -> Design:
        trips: list[Sequence[Trip]] = [[] for _ in self._instance.period_ids]
        for row, number in enumerate(self.periods.numbers):
            trips[number] = design_at_rest(Plans._make(array[row] for array in draft.plans)).trips
        return of_all_periods(draft.allocation.open_hubs, trips, draft.allocation.via, draft.allocation.echelon)

"""The state of all islands.

An island has nine endosymbionts (whole plans), whose routes are its nine route symbionts; nine hub symbionts
(sets of hubs); and a few walkers, which each anneal one plan in a generation.
"""

from typing import Any, NamedTuple

import numpy as np

from .....backends.kernel import NEVER, device
from .....backends.records import Ints, Record, Table, layout_of, sized
from .....engine.torus import NEIGHBOURS
from ....kernels.routes.combination import Draft, Groups, blank_drafts, blank_groups
from ....kernels.routes.linked_plan import LinkedPlan, linked_plans
from ....kernels.routes.plans import Plans
from ....kernels.routes.proposal import Proposal, proposals
from ....kernels.routes.split import Split, splits
from ....kernels.tables import Network, is_feasible

WALKERS = 4
COMBINATIONS = NEIGHBOURS * NEIGHBOURS
MEMORY = 1 << 12


class Selection(NamedTuple):
    """A `Generation`, for the kernels."""

    key: int
    done: int  # iterations before it
    task: int
    # In a race or a crossing, the walkers take the contenders in turn from `first_rank` on.
    first_rank: int
    ranks: int  # the most contenders; in founding, how many walkers take a plan to start from
    margin: int  # how far a contender may be behind the best, in 1/4096 of its running cost
    copies: int  # how many endosymbionts may share a hub set


NO_SELECTION = Selection(0, 0, 0, 0, 0, 0, 0)


class Notes(Record):
    """What a walker keeps while its plan is drafted, and an island's first while plans compete."""

    is_changed: Ints  # [customer]: around it, the draft differs from its source
    is_near: Ints  # [customer]: to such a one
    is_taken: Ints  # [customer]: from the donor, in a cross
    follows: Ints  # [customer]: the stop before it
    room: Ints  # [side, hub]


class Islands(NamedTuple):
    """`plans` has the walkers' rows first, then the endosymbionts', and last the plans to start from."""

    linked: Table[LinkedPlan]  # [walker], as are the next three
    proposals: Table[Proposal]
    splits: Table[Split]
    notes: Table[Notes]
    plans: Plans
    groups: Table[Groups]  # [endosymbiont]
    is_stale: np.ndarray  # bool [endosymbiont]: its groups are those of an earlier plan
    ranked: np.ndarray  # int32 [island, rank]: its endosymbionts, best first
    hub_sets: np.ndarray  # bool [hub symbiont, hub]
    promise: np.ndarray  # int64 [island, hub symbiont]: its best estimate; NEVER once it is spent
    partner: np.ndarray  # int32 [island, hub symbiont]: the route symbiont of that estimate
    drafts: Table[Draft]  # [combination]
    estimate: np.ndarray  # int64 [combination]
    priced: np.ndarray  # int64 [combination or walker]: its estimates and proposals
    tried_set: np.ndarray  # uint32 [island, entry]: a hash table of fingerprints
    tries: np.ndarray  # int32 [island, entry]

    @classmethod
    def blank(cls, xp: Any, net: Network, count: int) -> "Islands":
        walkers, symbionts = count * WALKERS, count * NEIGHBOURS
        marks, follows = sized(bool, net.customers), sized(np.int32, net.customers)
        room = sized(np.int64, 2, net.hubs)
        notes = layout_of(Notes, is_changed=marks, is_near=marks, is_taken=marks, follows=follows, room=room)
        return cls(
            linked=linked_plans(xp, net, walkers),
            proposals=proposals(xp, net, walkers),
            splits=splits(xp, net, walkers),
            notes=Table.blank(xp, notes, walkers),
            plans=Plans.blank(xp, net, walkers + symbionts + WALKERS),
            groups=blank_groups(xp, net, symbionts),
            is_stale=xp.zeros(symbionts, bool),
            ranked=xp.zeros((count, NEIGHBOURS), np.int32),
            hub_sets=xp.zeros((symbionts, net.hubs), bool),
            promise=xp.full((count, NEIGHBOURS), NEVER, np.int64),
            partner=xp.zeros((count, NEIGHBOURS), np.int32),
            drafts=blank_drafts(xp, net, count * COMBINATIONS),
            estimate=xp.zeros(count * COMBINATIONS, np.int64),
            priced=xp.zeros(count * COMBINATIONS, np.int64),
            tried_set=xp.zeros((count, MEMORY), np.uint32),
            tries=xp.zeros((count, MEMORY), np.int32),
        )


@device
def endosymbiont(islands: Islands, island: int, member: int) -> int:
    """Its row among the plans."""
    return len(islands.ranked) * WALKERS + island * NEIGHBOURS + member


@device
def best_of(islands: Islands, island: int) -> int:
    return endosymbiont(islands, island, islands.ranked[island, 0])


@device
def is_stranded(islands: Islands, island: int) -> bool:
    """Whether the island has no feasible plan yet."""
    return not is_feasible(islands.plans.score[best_of(islands, island)])


@device
def tries_of(islands: Islands, island: int, hub_set: int) -> int:
    """How often a walker was given this fingerprint. The table forgets on a collision."""
    entry = hub_set // 2 % MEMORY
    return islands.tries[island, entry] if islands.tried_set[island, entry] == hub_set else 0


@device
def note_try(islands: Islands, island: int, hub_set: int) -> None:
    entry = hub_set // 2 % MEMORY
    islands.tries[island, entry] = tries_of(islands, island, hub_set) + 1
    islands.tried_set[island, entry] = hub_set

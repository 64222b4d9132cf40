"""The state of rounds: one plan on each island, and the proposals that are priced against it."""

from typing import Any, NamedTuple

import numpy as np

from .....backends.kernel import device
from .....backends.records import Int32, Ints, Record, Table, fixed, layout_of
from ....kernels.routes.exchanges import MOST_LEGS
from ....kernels.routes.linked_plan import LinkedPlan, linked_plans
from ....kernels.routes.moves import Move
from ....kernels.routes.plans import Plans
from ....kernels.routes.proposal import Proposal, proposals
from ....kernels.tables import Network
from .claims import EXCHANGES, Claims, blank_claims


class Accepted(Record):
    """An exchange that annealing has accepted, with the legs and routes that it claims."""

    claim: int
    move: Move
    leg_count: Int32
    route_count: Int32
    legs: Ints
    routes: Ints


def exchanges(xp: Any, count: int) -> Table[Accepted]:
    layout = layout_of(Accepted, move=Move(0, 0, 0, 0, 0), legs=fixed(np.int32, MOST_LEGS), routes=fixed(np.int32, 2))
    return Table.blank(xp, layout, count)


class Review(NamedTuple):
    """What the schedule asks of a review between rounds."""

    number: int  # of the last round
    level: int  # of the temperature
    begins_repair: int
    is_last_repair: int  # which never ends. 2 where it begins, since a launch has room for no further field
    is_early: int  # a hub's overload must go while the plan is still warm, since it may have far to go
    is_soft: int  # outside a repair, an overloaded vehicle pays only the soft penalty
    may_save: int
    adapts: int  # penalties, which otherwise only rise where there is no feasible plan
    routes_per_broken: int  # what they aim at
    markup: int
    softness: int  # and the next: see `capacity`
    pace: int
    slack_weight: int  # see `slack`, or with reloads `surcharge`
    patience: int  # rounds; see `days`


class Arena(NamedTuple):
    """A team prices a run of proposals, and keeps those accepted in its first rows."""

    linked: Table[LinkedPlan]  # [island]
    claims: Table[Claims]  # [island]
    proposals: Table[Proposal]  # [island and proposal]
    accepted: np.ndarray  # int32 [island, team]
    exchanges: Table[Accepted]  # [island and exchange]
    is_exchanged: np.ndarray  # bool, likewise: it is accepted
    load_price: np.ndarray  # int32 [island, stop]: that of its route in the draft
    plans: Plans  # the best of each island, and then a draft for each
    is_in_focus: np.ndarray  # bool [draft, customer]: where it is to be searched; or none for everywhere
    routes_in_draft: np.ndarray  # int64 [island]: during a repair after which it may go back to that, or else 0
    routes_held: np.ndarray  # int64 [island]; see `days`
    priced: np.ndarray  # int64 [island and team]: proposals
    violation: np.ndarray  # int64 [island]: at the last review, if there are several to compare
    last_sound: np.ndarray  # int64 [island]: the last round after which it broke no rule, or -1

    @classmethod
    def blank(cls, xp: Any, net: Network, islands: int, width: int, teams: int) -> "Arena":
        linked = linked_plans(xp, net, islands)
        return cls(
            linked=linked,
            claims=blank_claims(xp, net, linked),
            proposals=proposals(xp, net, islands * width),
            accepted=xp.zeros((islands, teams), np.int32),
            exchanges=exchanges(xp, islands * width * EXCHANGES),
            is_exchanged=xp.zeros(islands * width * EXCHANGES, bool),
            load_price=xp.zeros((islands, 2 * net.customers), np.int32),
            plans=Plans.blank(xp, net, 2 * islands),
            is_in_focus=xp.zeros((islands, net.customers), bool),
            routes_in_draft=xp.zeros(islands, np.int64),
            routes_held=xp.zeros(islands, np.int64),
            priced=xp.zeros(islands * teams, np.int64),
            violation=xp.zeros(islands, np.int64),
            last_sound=xp.full(islands, -1, np.int64),
        )


@device
def width_of(arena: Arena) -> int:
    """The proposals of an island in a round."""
    return len(arena.proposals) // len(arena.linked)


@device
def teams_of(arena: Arena) -> int:
    return arena.accepted.shape[1]


@device
def first_row(arena: Arena, island: int, share: int) -> int:
    """Of a team's proposals."""
    return island * width_of(arena) + share * width_of(arena) // teams_of(arena)

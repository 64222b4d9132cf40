"""The state of all islands."""

from typing import Any, NamedTuple

import numpy as np

from .....backends.kernel import NEVER, device
from .....backends.records import Int32, Ints, Record, Table, fixed, layout_of, sized
from ....kernels.echelon.state import Decisions, Sums, decisions_fields, sums_fields
from ....kernels.lanes import Lanes
from ....kernels.period_tables import PeriodTables
from ....kernels.routes.linked_plan import linked_plans
from ....kernels.routes.plans import Plans
from ....kernels.routes.proposal import MOST_REMOVED, proposals
from ..annealing.claims import Claims, blank_claims
from ..annealing.trajectory import States

MOST_LIFTED = 16  # even, since flows may be lifted in pairs
NO_PERIOD = -1


class Mover(Record):
    customer: Int32
    home: Int32  # a hub, or the number of hubs for none
    destination: Int32


class Move(Sums):
    """Of some customers to other hubs. It has a proposal for each period."""

    first_period: int
    period_count: int  # that it changes, from the first on. 0 once it is refused
    leeway: int  # what the lanes, late flows and the echelon may cost more
    haul: int  # what they would cost
    claim: int
    mover_count: int
    movers: Table[Mover]
    between: Ints  # and the next, as `Shared` would have them
    load: Ints


class Lifted(Record):
    """The flow between two slots."""

    origin: Int32
    destination: Int32
    way: Int32  # that it had


class Shared(Decisions):
    """What an island's periods have in common."""

    open_count: int
    weight: int  # of the penalty for a unit of overload at a hub, in any period
    lightest: int
    overloaded: int  # a period in which a hub is, or NO_PERIOD
    haul: int  # what the lanes cost, at the steepness in hand
    lifted_count: int
    lifted: Table[Lifted]  # by the change of ways in hand
    lifted_late: Ints  # [lifted, third - DIRECT]: what it pays on each way. Empty without `Doors`, like the next two
    is_wanted: Ints  # these are for `tally_ways`
    late: Ints
    hub_of: Ints  # [customer]
    is_in_focus: Ints  # [customer]: moves begin at these
    site: Ints  # [slot]: the open hubs
    slot_of: Ints  # [hub]
    through: Ints  # see `Lanes`, as for the next two, which have a first axis for the period
    between: Ints
    load: Ints
    best_through: Ints
    is_needed: Ints  # [slot]: by the best plan
    needed_site: Ints  # [slot]: or CLOSED for a hub that the plan in hand would close; empty without an echelon
    echelon_weight: int  # of the penalty for a unit of its excess
    lightest_for_echelon: int
    echelon_penalty: int  # at the last turn


class HaulIslands(NamedTuple):
    """There is a walker for each island and period.

    Its row of the plans has its best routes since any of its customers changed hubs. The rows of the islands' best
    plans follow.
    """

    shared: Table[Shared]
    walkers: States  # its proposals are also those of the moves, [island, move and period]
    moves: Table[Move]  # [island and move], of a round
    claims: Table[Claims]  # [walker]
    score: np.ndarray  # int64 [island]: of its best plan
    iteration: np.ndarray  # int64 [island]: in which that was found

    @classmethod
    def blank(cls, xp: Any, tables: PeriodTables, count: int, moves: int) -> "HaulIslands":
        net, walkers = tables.whole.net, count * len(tables.periods)
        slots = 0 if tables.hauls is None else net.open_count or net.hubs
        periods = 0 if tables.hauls is None else len(tables.hauls.shares.weight)
        ways, loads = sized(np.int32, slots, slots), sized(np.int64, periods, slots, slots)
        terms, open_most = tables.echelon, net.open_count or net.hubs
        timed = slots if slots and tables.hauls.doors and tables.hauls.haulage.may_change_trucks else 0
        layout = layout_of(
            Shared,
            **decisions_fields(terms, open_most),
            needed_site=sized(np.int32, open_most if terms else 0),
            lifted=fixed(Lifted, MOST_LIFTED),
            lifted_late=sized(np.int64, MOST_LIFTED if timed else 0, timed + 1),
            is_wanted=sized(bool, timed),
            late=sized(np.int64, 2, timed, timed + 1),
            hub_of=sized(np.int32, net.customers),
            is_in_focus=sized(bool, net.customers),
            site=sized(np.int32, net.hubs),
            slot_of=sized(np.int32, net.hubs),
            through=ways,
            between=loads,
            load=loads,
            best_through=ways,
            is_needed=sized(bool, net.hubs),
        )
        plans, priced = Plans.blank(xp, net, 2 * walkers), xp.zeros(walkers, np.int64)
        movers = fixed(Mover, MOST_REMOVED)
        move = layout_of(Move, **sums_fields(terms, open_most), movers=movers, between=loads, load=loads)
        linked = linked_plans(xp, net, walkers)
        return cls(
            shared=Table.blank(xp, layout, count),
            walkers=States(linked, proposals(xp, net, walkers * moves), plans, priced),
            moves=Table.blank(xp, move, count * moves),
            claims=blank_claims(xp, net, linked),
            score=xp.full(count, NEVER, np.int64),
            iteration=xp.zeros(count, np.int64),
        )


@device
def lanes_in(shared: Shared, period: int) -> Lanes:
    return Lanes(shared.open_count, shared.site, shared.through, shared.between[period], shared.load[period])


@device
def lanes_after(shared: Shared, move: Move, period: int) -> Lanes:
    return Lanes(shared.open_count, shared.site, shared.through, move.between[period], move.load[period])


@device
def moves_in_a_round(islands: HaulIslands) -> int:
    return len(islands.moves) // len(islands.shared)

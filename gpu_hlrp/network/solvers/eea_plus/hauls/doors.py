"""An island's late flows, where the promise is from door to door. Functions are for the whole team."""

from typing import Any, NamedTuple

from .....backends import team
from .....backends.kernel import device
from ....kernels.doors import Night, all_late, late_at, tally_ways
from ....kernels.lanes import CLOSED
from ....kernels.period_tables import Hauls
from ....kernels.tables import IN, OUT
from .state import Move, Shared, lanes_in


class _Allocation(NamedTuple):
    shared: Shared
    movers: Any  # that are taken to have moved, or None

    @device
    def slot(self, customer: int) -> int:
        hub = self.shared.hub_of[customer]
        if self.movers is not None:
            for mover in self.movers:
                hub = mover.destination if mover.customer == customer else hub
        return self.shared.slot_of[hub] if hub < len(self.shared.slot_of) else CLOSED


@device
def _night(hauls: Hauls, shared: Shared, movers: Any) -> Night:
    return Night(hauls.doors, hauls.haulage, lanes_in(shared, 0), _Allocation(shared, movers))


@device
def late_now(hauls: Hauls, shared: Shared) -> int:
    return all_late(_night(hauls, shared, None))


@device
def late_change(hauls: Hauls, shared: Shared, move: Move) -> int:
    change = 0
    for number in range(move.mover_count):
        mover, night = move.movers[number], _night(hauls, shared, move.movers[:number])
        if max(mover.home, mover.destination) < len(shared.slot_of):  # one that may be left out has no flows
            for turn in range(2):
                slot = shared.slot_of[mover.destination if turn else mover.home]
                change += (2 * turn - 1) * late_at(night, mover.customer, slot)
    return change


@device
def tally_lifted(hauls: Hauls, shared: Shared) -> None:
    """Fills in `lifted_late`. Every lifted flow shares a hub with the first, so only those two are gone over."""
    lifted, lane = shared.lifted[: shared.lifted_count], shared.lifted[0]
    for turn in range(2 if hauls.haulage.round_trip is None else 4):
        way = IN if turn & 1 else OUT
        slot = lane.origin if turn in (0, 3) else lane.destination
        team.fill(shared.is_wanted, False)
        team.sync()
        for number in team.lanes(len(lifted)):
            own, other = _ends(lifted[number], way)
            if own == slot:
                shared.is_wanted[other] = True
        team.sync()
        tally_ways(_night(hauls, shared, None), slot, way, shared.is_wanted, shared.late[0], shared.late[1])
        for number in range(len(lifted)):
            own, other = _ends(lifted[number], way)
            if own == slot:
                team.copy(shared.late[0, other, : shared.open_count + 1], shared.lifted_late[number])
        team.sync()


@device
def _ends(flow: Any, way: int) -> tuple[int, int]:
    return (flow.origin, flow.destination) if way == OUT else (flow.destination, flow.origin)

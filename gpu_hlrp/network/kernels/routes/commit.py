"""Carries a ruin and recreate over into the plan. Each function is for the whole team."""

from ....backends import team
from ....backends.kernel import device
from ..tables import Network
from .proposal import (
    ADDED_LENGTH,
    ADDED_LOAD,
    ADDED_SIZE,
    CUSTOMER,
    DESTINATION,
    EDITS,
    HEAD,
    HOME,
    IN_PLACE,
    MOVERS,
    NEW_RINGS,
    NONE,
    NUMBER,
    REINSERTED,
    REMOVED,
    SLOT,
    SPAN,
    STATE,
    TAIL,
    TRIP,
    TRIPS,
    UNCHANGED,
    Proposal,
    edit_of,
)
from .trajectory import AFTER, BEFORE, HUB, IS_STALE, LEG, LEG_IN, RINGS, ROUTE, Trajectory, change_route, reallocate


@device
def changes_anything(path: Trajectory, proposal: Proposal) -> bool:
    """Most stops go back where they were. This marks their legs, which then neither are written nor claimed."""
    if team.leader():
        for side in range(2):
            for first in range(proposal.tally[EDITS + side]):
                edit, state = first, IN_PLACE
                while edit != NONE and proposal.edit[side, edit, STATE] == state:
                    leg = proposal.edit[side, edit]
                    if leg[HEAD] != path.node[leg[TAIL], AFTER]:
                        break
                    leg[STATE] = UNCHANGED
                    edit, state = edit_of(proposal, leg[HEAD]), REINSERTED
    team.sync()
    changes = 0
    for side in range(2):
        for edit in team.lanes(proposal.tally[EDITS + side]):
            changes += 0 if proposal.edit[side, edit, STATE] == UNCHANGED else 1
    return team.anyone(changes > 0)


@device
def commit_routes(net: Network, path: Trajectory, proposal: Proposal) -> None:
    """Proposals that change different legs may do this at once."""
    for side in range(2):
        for edit in team.lanes(proposal.tally[EDITS + side]):
            leg = proposal.edit[side, edit]
            if leg[STATE] != UNCHANGED:
                tail, head, trip = leg[TAIL], leg[HEAD], proposal.trip[side, leg[TRIP]]
                path.node[tail, AFTER], path.node[head, BEFORE] = head, tail
                path.node[tail, LEG] = path.node[head, LEG_IN] = leg[SPAN]
                path.node[tail, ROUTE], path.node[tail, HUB] = trip[NUMBER], proposal.hub[trip[SLOT]]
                path.route[trip[NUMBER], IS_STALE] = 1
        for number in team.lanes(proposal.tally[TRIPS + side]):
            trip = proposal.trip[side, number]
            if trip[ADDED_LOAD] or trip[ADDED_SIZE] or trip[ADDED_LENGTH]:
                change_route(net, path, trip[NUMBER], trip[ADDED_LOAD], trip[ADDED_SIZE], trip[ADDED_LENGTH])
        if team.leader() and proposal.tally[NEW_RINGS + side]:
            team.add_atomically(path.totals, RINGS + side, proposal.tally[NEW_RINGS + side])
    team.sync()


@device
def commit_hubs(net: Network, path: Trajectory, proposal: Proposal) -> None:
    """One proposal at a time."""
    for number in range(proposal.tally[REMOVED] if proposal.tally[MOVERS] else 0):
        removal = proposal.removal[number]
        if removal[DESTINATION] != removal[HOME]:
            reallocate(net, path, removal[CUSTOMER], proposal.hub[removal[DESTINATION]])

"""Carries a ruin and recreate over into the plan. Each function is for the whole team."""

from ....backends import team
from ....backends.kernel import device
from ..tables import Network, has_rules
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
from .summary import IS_CHANGED, IS_STALE, VEHICLE
from .trajectory import (
    AFTER,
    BEFORE,
    HUB,
    LEG,
    LEG_IN,
    RINGS,
    ROUTE,
    Trajectory,
    change_route,
    reallocate,
    sum_up_route,
)


@device
def changes_anything(net: Network, path: Trajectory, proposal: Proposal) -> bool:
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
            if proposal.edit[side, edit, STATE] != UNCHANGED:
                changes += 1
                if has_rules(net):
                    proposal.summary[side, proposal.edit[side, edit, TRIP], IS_CHANGED] = 1
        if has_rules(net):
            for trip in team.lanes(proposal.tally[TRIPS + side]):
                if proposal.summary[side, trip, VEHICLE] != path.route[proposal.trip[side, trip, NUMBER], VEHICLE]:
                    proposal.summary[side, trip, IS_CHANGED] = 1
                    changes += 1
            team.sync()
    return team.anyone(changes > 0)


@device
def commit_routes(net: Network, path: Trajectory, proposal: Proposal) -> None:
    """Proposals that change different legs may do this at once. Under rules, they must change different routes."""
    for side in range(2):
        for edit in team.lanes(proposal.tally[EDITS + side]):
            leg = proposal.edit[side, edit]
            if leg[STATE] != UNCHANGED:
                tail, head, trip = leg[TAIL], leg[HEAD], proposal.trip[side, leg[TRIP]]
                path.node[tail, AFTER], path.node[head, BEFORE] = head, tail
                path.node[tail, LEG] = path.node[head, LEG_IN] = leg[SPAN]
                path.node[tail, ROUTE], path.node[tail, HUB] = trip[NUMBER], proposal.hub[trip[SLOT]]
                path.route[trip[NUMBER], IS_STALE] = 1
        if has_rules(net):
            team.sync()
        for number in team.lanes(proposal.tally[TRIPS + side]):
            trip = proposal.trip[side, number]
            if has_rules(net):
                if proposal.summary[side, number, IS_CHANGED]:
                    path.route[trip[NUMBER], VEHICLE] = proposal.summary[side, number, VEHICLE]
                    sum_up_route(net, path, trip[NUMBER], True)
            elif trip[ADDED_LOAD] or trip[ADDED_SIZE] or trip[ADDED_LENGTH]:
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

"""Carries a ruin and recreate over into the plan. Each function is for the whole team."""

from ....backends import team
from ....backends.kernel import device
from ..tables import Network, has_trips
from .booking import add_to_route, rebook_route
from .linked_plan import LinkedPlan, changes_whole_routes, unlink, vehicle_of
from .proposal import IN_PLACE, NONE, REINSERTED, UNCHANGED, Proposal, edit_of, is_dropped
from .reallocation import reallocate


@device
def changes_anything(net: Network, plan: LinkedPlan, proposal: Proposal) -> bool:
    """Most stops go back where they were. This marks their legs, which then neither are written nor claimed."""
    for side in range(2):
        for first in team.lanes(proposal.edit_count[side]):  # no two of these chains meet
            number, state = first, IN_PLACE
            while number != NONE and proposal.edits[side, number].state == state:
                edit = proposal.edits[side, number]
                tail = plan.nodes[edit.tail]
                if edit.head != tail.after or (has_trips(net) and edit.reload[0] != tail.reload):
                    break
                edit.state = UNCHANGED
                number, state = edit_of(proposal, edit.head), REINSERTED
    team.sync()
    changes = 0
    for side in range(2):
        for number in team.lanes(proposal.edit_count[side]):
            if proposal.edits[side, number].state != UNCHANGED:
                changes += 1
                if changes_whole_routes(net):
                    proposal.routes[side, proposal.edits[side, number].copy].is_changed = 1
        if net.fleet is not None:
            for number in team.lanes(proposal.route_count[side]):
                copy = proposal.routes[side, number]
                if copy.vehicle != copy.original_vehicle:
                    changes, copy.is_changed = changes + 1, 1
    team.sync()
    return team.anyone(changes > 0)


@device
def commit_routes(net: Network, plan: LinkedPlan, proposal: Proposal) -> None:
    """Proposals may do this at once if they change different legs, or where need be different routes."""
    for side in range(2):
        for number in team.lanes(proposal.edit_count[side]):
            edit = proposal.edits[side, number]
            if edit.state != UNCHANGED:
                tail, head, copy = plan.nodes[edit.tail], plan.nodes[edit.head], proposal.routes[side, edit.copy]
                tail.after, head.before = edit.head, edit.tail
                tail.leg_out = head.leg_in = edit.distance
                tail.route, tail.hub = copy.number, proposal.hub[copy.slot]
                plan.routes[copy.number].is_stale = 1
                if has_trips(net):
                    tail.reload = edit.reload[0]
        team.sync()
        for number in team.lanes(proposal.route_count[side]):
            copy = proposal.routes[side, number]
            if changes_whole_routes(net):
                if copy.is_changed:
                    rebook_route(net, plan, copy.number, vehicle_of(net, copy))
            else:
                change = copy.segment - copy.original
                if change.size or change.distance or any(change.sums):
                    add_to_route(net, plan, copy.number, change)
        if team.leader() and proposal.new_ring_count[side]:
            team.add_atomically(plan.ring_count, side, proposal.new_ring_count[side])
        for number in team.lanes(0 if net.unserved_cost is None else proposal.removal_count):
            if is_dropped(net, proposal.removals[number]):
                unlink(net, plan, side * net.customers + proposal.removals[number].customer)
    team.sync()


@device
def commit_hubs(net: Network, plan: LinkedPlan, proposal: Proposal) -> None:
    """One proposal at a time."""
    if proposal.mover_count:
        for number in range(proposal.removal_count):
            removal = proposal.removals[number]
            if removal.destination != removal.home:
                reallocate(net, plan, removal.customer, proposal.hub[removal.destination])

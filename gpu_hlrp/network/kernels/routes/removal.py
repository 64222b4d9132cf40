"""Takes a proposal's customers off their routes and their hubs. For the leader, unless a function says otherwise."""

from ....backends.kernel import device
from ..search_tables import SearchTables
from ..tables import Network, has_trips, is_allowed, needs, overload, service_at
from .linked_plan import LinkedPlan, carriers_price, is_stop, leg_between, leg_out_of
from .proposal import (
    ANY,
    BOTH,
    MOST_REMOVED,
    NONE,
    TAKEN_OUT,
    Proposal,
    add_copy,
    add_edit,
    add_slot,
    copy_of,
    edit_of,
    is_carriers,
    note_change,
    note_edit,
)
from .reallocation import hub_penalty
from .reloads import DIRECT
from .segments import of_stop


@device
def cost_of_joining(
    tables: SearchTables, plan: LinkedPlan, proposal: Proposal, customer: int, slot: int, sign: int
) -> int:
    """A customer's service and penalties at a hub, if it joins (sign 1) or leaves (sign -1). For any lane."""
    net, weight = tables.net, plan.penalties.hubs.weight
    pickup, delivery = needs(net, customer)
    pickup_room, delivery_room = proposal.room[0, slot], proposal.room[1, slot]
    cost = sign * service_at(net, customer, proposal.hub[slot])
    cost += 0 if is_allowed(net, customer, proposal.hub[slot]) else sign * weight * net.vehicle_capacity
    excess = overload(net, pickup_room - sign * pickup, delivery_room - sign * delivery)
    cost += hub_penalty(tables.mean_need, weight, excess)
    return cost - hub_penalty(tables.mean_need, weight, overload(net, pickup_room, delivery_room))


@device
def join(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, customer: int, slot: int, sign: int) -> None:
    if is_carriers(tables.net, slot):
        proposal.change += sign * carriers_price(tables.net, plan, customer)
        return
    proposal.change += cost_of_joining(tables, plan, proposal, customer, slot, sign)
    pickup, delivery = needs(tables.net, customer)
    proposal.room[0, slot] -= sign * pickup
    proposal.room[1, slot] -= sign * delivery


@device
def covers(net: Network, proposal: Proposal, side: int, customer: int) -> bool:
    """Whether a removed customer's stop on this side is taken out. For any lane."""
    return proposal.side == side or (proposal.side == BOTH and net.visited[side, customer])


@device
def take_out(tables: SearchTables, plan: LinkedPlan, proposal: Proposal, customer: int, destination: int) -> None:
    """The customer must not be out already. Nothing happens if there is no room to note it."""
    net, number = tables.net, proposal.removal_count
    home = add_slot(net, plan, proposal, plan.hub_of[customer])
    if number == MOST_REMOVED or home == ANY:
        return
    proposal.removal_count += 1
    removal = proposal.removals[number]
    removal.customer, removal.home = customer, home
    removal.destination = destination if proposal.side == BOTH else home
    proposal.queue[number] = number
    if proposal.side == BOTH:
        join(tables, plan, proposal, customer, home, -1)
    for side in range(2):
        if covers(net, proposal, side, customer) and not is_carriers(net, home):
            stop = side * net.customers + customer
            copy = proposal.routes[side, add_copy(net, plan, proposal, plan.nodes[stop].route, home)]
            copy.segment -= of_stop(net, side, customer) + leg_out_of(net, plan, side, stop)
            copy.is_stale = 1
            note_edit(proposal, stop, TAKEN_OUT)
            note_change(net, plan, copy, stop)


@device
def bypass_removals(net: Network, plan: LinkedPlan, proposal: Proposal) -> None:
    """Once all stops are out, a leg leads past each string of them. It reloads if any of theirs did."""
    for number in range(proposal.removal_count):
        customer = proposal.removals[number].customer
        for side in range(0 if is_carriers(net, proposal.removals[number].home) else 2):
            stop = plan.nodes[side * net.customers + customer]
            if not covers(net, proposal, side, customer) or edit_of(proposal, stop.before) != NONE:
                continue
            tail, head, reload = stop.before, stop.after, max(plan.nodes[stop.before].reload, stop.reload)
            while is_stop(net, head) and edit_of(proposal, head) == TAKEN_OUT:
                head, reload = plan.nodes[head].after, max(reload, plan.nodes[head].reload)
            reload = reload if has_trips(net) and is_stop(net, max(tail, head)) else DIRECT
            own, bypass = copy_of(proposal, stop.route), leg_between(net, side, stop.hub, tail, head, reload)
            proposal.routes[side, own].segment += bypass - leg_out_of(net, plan, side, tail)
            add_edit(net, proposal, side, own, tail, head, bypass.distance, reload)

"""A round: many proposals are priced against one plan side by side, and all winners that do not meet are applied."""

from typing import NamedTuple

from .....backends import team
from .....backends.kernel import device, solo_kernel, team_kernel
from .....backends.rng import below, mix
from ....kernels.routes.booking import sum_up_stale_routes
from ....kernels.routes.commit import commit_hubs, commit_routes
from ....kernels.routes.linked_plan import LinkedPlan, may_change_hubs, place_of
from ....kernels.routes.moves import commit_move
from ....kernels.routes.proposal import Proposal
from ....kernels.routes.step import propose_move, propose_ruin, temperature_at
from ....kernels.search_tables import SearchTables
from .arena import Arena, first_row, teams_of, width_of
from .claims import claim_for, hubs_have_room, visit_claims

_CENTRE_SPREAD = 48  # customers
_MANY_STOPS = 8


class Round(NamedTuple):
    key: int
    number: int
    level: int  # of the temperature
    clear_gain: int  # in temperatures; see `claim_for`
    moves_stretches: int  # 1 where all its proposals do, and 0 where they all ruin and recreate


@team_kernel
def propose(item: int, tables: SearchTables, arena: Arena, round_: Round) -> None:
    island, share = item // teams_of(arena), item % teams_of(arena)
    plan = arena.linked[island]
    first, end = first_row(arena, island, share), first_row(arena, island, share + 1)
    accepted = 0
    for number in range(first, end):
        key, own = mix(mix(round_.key, round_.number), number), number - island * width_of(arena)
        # Each proposal has its own part of the map, which drifts. Few then meet, and a thread's part stays cached.
        place = own * plan.focus_count // width_of(arena) + round_.number // 2 + below(key, 9, _CENTRE_SPREAD)
        centre, proposal = plan.focus[place % plan.focus_count], arena.proposals[first + accepted]
        if round_.moves_stretches:
            is_accepted = propose_move(tables, plan, proposal, centre, round_.level, key)
        else:
            is_accepted = propose_ruin(tables, plan, proposal, centre, round_.level, key)
        if is_accepted:
            gain = -proposal.change // (1 + temperature_at(tables, plan, round_.level, centre))
            is_rare = round_.moves_stretches == 1 and _reshapes_routes(plan, proposal)
            claim = claim_for(round_.number, own, max(0, gain // round_.clear_gain) + is_rare, key)
            if team.leader():
                proposal.claim = claim
            visit_claims(tables.net, plan, proposal, arena.claims[island], claim, round_.moves_stretches, stakes=True)
            accepted += 1
    if team.leader():
        arena.accepted[island, share] = accepted
        arena.priced[item] += end - first


@device
def _reshapes_routes(plan: LinkedPlan, proposal: Proposal) -> bool:
    """Such moves of stretches are rare, and the plan's quality hangs on them. So they win over the many small ones."""
    move = proposal.move
    stops = place_of(plan, move.end) - place_of(plan, move.cut) + place_of(plan, move.last) - place_of(plan, move.first)
    return proposal.moved_routes[0] != proposal.moved_routes[1] and stops >= _MANY_STOPS


@team_kernel
def apply(item: int, tables: SearchTables, arena: Arena, round_: Round) -> None:
    """Each team applies its own winners. Those that move customers between hubs are left to one more for each island.

    It takes them in a fixed order, since a hub's room, and the flow between two who both move, add up across winners.
    """
    net, teams, moves_stretches = tables.net, teams_of(arena), round_.moves_stretches
    island, own = item // (teams + 1), item % (teams + 1)
    plan, takes_movers = arena.linked[island], own == teams
    if takes_movers and (moves_stretches or not may_change_hubs(net, plan)):
        return
    share = _next_with_movers(arena, island, 0) if takes_movers else own
    while share < teams:
        first = first_row(arena, island, share)
        for proposal in arena.proposals[first : first + arena.accepted[island, share]]:
            if takes_movers != (not moves_stretches and proposal.mover_count > 0):
                continue
            holds = visit_claims(
                net, plan, proposal, arena.claims[island], proposal.claim, moves_stretches, stakes=False
            )
            if team.anyone(not holds) or (takes_movers and not hubs_have_room(net, plan, proposal)):
                continue
            if not moves_stretches:
                commit_routes(net, plan, proposal)
                commit_hubs(net, plan, proposal)
            elif team.leader():
                commit_move(net, plan, proposal.move)
        share = _next_with_movers(arena, island, share + 1) if takes_movers else teams


@device
def _next_with_movers(arena: Arena, island: int, first: int) -> int:
    """The first team from `first` on that has accepted a change of hubs, or the number of teams."""
    teams = teams_of(arena)
    for start in range(first, teams, team.width()):
        share, movers = start + team.lane(), 0
        if share < teams:
            for number in range(arena.accepted[island, share]):
                movers += arena.proposals[first_row(arena, island, share) + number].mover_count
        lane = team.first(movers > 0)
        if lane >= 0:
            return start + lane
    return teams


@solo_kernel
def sum_up(item: int, tables: SearchTables, arena: Arena, threads: int) -> None:
    """Before a round that moves stretches. So many threads share each island's routes."""
    sum_up_stale_routes(tables.net, arena.linked[item // threads], item % threads, threads)

"""The moves that change hubs, in rounds: many are priced side by side, and those that do not meet are made.

The movers are either drawn, or found by a ruin and recreate in one period, the *lead*. Every other period then puts
them in their cheapest places at their new hubs, and annealing decides on the mean over all periods and the lanes.
Functions are for the whole team.
"""

from typing import Any, NamedTuple

from .....backends import team
from .....backends.kernel import NEVER, device, team_kernel
from .....backends.rng import below, mix
from ....kernels.period_tables import WHOLE_SHARE, PeriodTables, weighted
from ....kernels.routes.commit import changes_anything, commit_hubs, commit_routes
from ....kernels.routes.linked_plan import LinkedPlan
from ....kernels.routes.pricing import PROHIBITIVE
from ....kernels.routes.proposal import Proposal, begin
from ....kernels.routes.recreate import recreate
from ....kernels.routes.ruin import ruin, sort_queue
from ....kernels.routes.step import allowance_at, side_for, temperature_at
from ....kernels.search_tables import SearchTables
from ....kernels.tables import overload
from ..annealing.claims import claim_for, hubs_have_room, visit_claims
from .doors import late_change
from .echelon import commit_echelon, echelon_after, outlook_for
from .hauling import copy_loads, haul_after
from .movers import draw_movers, list_movers, take_out_movers
from .state import NO_PERIOD, HaulIslands, Move, moves_in_a_round

_CLEAR_GAIN = 2  # temperatures; see `claim_for`
_POSSIBLE_GAIN = (
    2  # typical moves, that the periods which are not yet priced may gain on average, and one for each mover
)
_MOST_RIVALS = 8  # for the centre of a move
_DRAWS = 16  # for a customer of an overloaded hub
# One move in so many:
_LEAD_ODDS = 2  # has a lead
_RELIEF_ODDS = 2  # begins at an overloaded hub, if there is one
_NEW_ROUTE_ODDS = 16


class Round(NamedTuple):
    key: int
    number: int
    level: int  # of the temperature
    steepness: int


@team_kernel
def propose_move(item: int, tables: PeriodTables, islands: HaulIslands, round_: Round) -> None:
    """It only reads the island. One that annealing accepts stakes its claims in every period."""
    island, own = item // moves_in_a_round(islands), item % moves_in_a_round(islands)
    shared, move, walkers, periods = islands.shared[island], islands.moves[item], islands.walkers, len(tables.periods)
    key = mix(mix(round_.key, island), own)
    is_relief = shared.overloaded != NO_PERIOD and below(key, 0, _RELIEF_ODDS) == 0
    lead, first_row = shared.overloaded if is_relief else below(key, 1, periods), island * periods
    leading = walkers.linked[first_row + lead]
    centre = _centre(tables.periods[lead], leading, is_relief, mix(key, 2))
    allowance = allowance_at(tables.whole, leading, round_.level, centre, key)
    has_lead = below(key, 3, _LEAD_ODDS) == 0
    if team.leader():
        move.first_period, move.period_count, move.mover_count = lead, 0, 0
        if not has_lead:
            draw_movers(tables.whole, shared, move, centre, mix(key, 4))
    team.sync()
    if not has_lead and move.mover_count == 0:
        return

    haul, change, priced, unpriced, count, is_accepted = shared.haul, 0, 0, WHOLE_SHARE, periods, True
    outlook, of_echelon, of_doors = outlook_for(tables, shared, move, lead), 0, 0
    for turn in range(periods + 1):
        if tables.hauls is not None and turn == (1 if has_lead else 0):
            haul = haul_after(tables.hauls, shared, move, round_.steepness)
            change += haul - shared.haul
            if tables.hauls.doors is not None:
                of_doors = late_change(tables.hauls, shared, move)
                change += of_doors
        if tables.echelon is not None and turn == (1 if has_lead else 0):
            of_echelon = echelon_after(tables, shared, move)
            change += of_echelon
        if turn == periods:
            break
        period = (lead + turn) % periods
        in_period, share = tables.periods[period], tables.shares.search_weight[period]
        plan, proposal = walkers.linked[first_row + period], walkers.proposals[item * periods + period]
        is_lead, unpriced = has_lead and turn == 0, unpriced - share
        possible_gain = leading.typical_move * (_POSSIBLE_GAIN + move.mover_count)
        ceiling = (
            allowance + possible_gain
            if is_lead
            else _unweighted(allowance - change + weighted(possible_gain, unpriced), share)
        )
        is_accepted = _propose(
            in_period, plan, proposal, move, centre if is_lead else -1, ceiling, mix(key, 8 + turn), outlook
        )
        priced += min(proposal.removal_count, 1)
        if not is_accepted:
            break
        change += weighted(proposal.change, share)
        is_changed = changes_anything(in_period.net, plan, proposal)
        if is_lead and move.mover_count == 0:  # it concerns its own period alone
            is_accepted, count = is_changed and proposal.change <= allowance, 1
            break
    if team.leader():
        team.add_atomically(walkers.priced, first_row, priced)
    if not is_accepted or change > allowance:
        return

    gain = -change // (1 + temperature_at(tables.whole, leading, round_.level, centre))
    claim = claim_for(round_.number, own, gain // _CLEAR_GAIN, key)
    if team.leader():
        move.period_count, move.leeway, move.haul, move.claim = (
            count,
            allowance - change + haul - shared.haul + of_echelon + of_doors,
            haul,
            claim,
        )
    for turn in range(count):
        period = (lead + turn) % periods
        proposal, claims = walkers.proposals[item * periods + period], islands.claims[first_row + period]
        visit_claims(
            tables.periods[period].net, walkers.linked[first_row + period], proposal, claims, claim, 0, stakes=True
        )


@team_kernel
def choose_moves(island: int, tables: PeriodTables, islands: HaulIslands, round_: Round) -> None:
    """In a fixed order, since the room at hubs and the loads on lanes add up across the winners."""
    shared, periods, count = islands.shared[island], len(tables.periods), moves_in_a_round(islands)
    haul, has_moved = shared.haul, False
    for item in range(island * count, (island + 1) * count):
        move = islands.moves[item]
        if move.period_count == 0:
            continue
        wins, new_haul = _still_fits(tables, islands, island, item), move.haul if move.mover_count else haul
        if (tables.hauls is not None or tables.echelon is not None) and wins and has_moved and move.mover_count:
            new_haul = haul if tables.hauls is None else haul_after(tables.hauls, shared, move, round_.steepness)
            of_echelon = 0 if tables.echelon is None else echelon_after(tables, shared, move)
            has_doors = tables.hauls is not None and tables.hauls.doors is not None
            of_doors = late_change(tables.hauls, shared, move) if has_doors else 0
            wins = new_haul - haul + of_echelon + of_doors <= move.leeway
        team.sync()
        if not wins and team.leader():
            move.period_count = 0
        if wins and move.mover_count:
            haul, has_moved = new_haul, True
            copy_loads(move, shared, shared.open_count)
            if tables.echelon is not None:
                commit_echelon(tables, shared, move)
            for number in team.lanes(move.mover_count):
                shared.hub_of[move.movers[number].customer] = move.movers[number].destination
            for period in range(periods):
                row, proposal = island * periods + period, islands.walkers.proposals[item * periods + period]
                commit_hubs(tables.periods[period].net, islands.walkers.linked[row], proposal)
                if team.leader() and proposal.mover_count:
                    islands.walkers.plans.score[row] = NEVER
            team.sync()
    overloaded = overloaded_period(tables, islands, island, round_.key) if has_moved else shared.overloaded
    team.sync()
    if team.leader():
        shared.haul, shared.overloaded = haul, overloaded


@team_kernel
def make_moves(walker: int, tables: PeriodTables, islands: HaulIslands, _round: Round) -> None:
    """Each period takes the winners' routes."""
    periods, count = len(tables.periods), moves_in_a_round(islands)
    island, period = walker // periods, walker % periods
    for item in range(island * count, (island + 1) * count):
        move = islands.moves[item]
        if move.period_count == periods or (move.period_count and move.first_period == period):
            proposal = islands.walkers.proposals[item * periods + period]
            commit_routes(tables.periods[period].net, islands.walkers.linked[walker], proposal)


@device
def overloaded_period(tables: PeriodTables, islands: HaulIslands, island: int, key: int) -> int:
    """A random one in which a hub is, or NO_PERIOD."""
    periods = len(tables.periods)
    first, found = below(key, 5, periods), NEVER
    for turn in team.lanes(periods):
        if islands.walkers.linked[island * periods + (first + turn) % periods].penalties.hubs.broken:
            found = min(found, turn)
    found = team.least(found)
    return NO_PERIOD if found == NEVER else (first + found) % periods


@device
def _still_fits(tables: PeriodTables, islands: HaulIslands, island: int, item: int) -> bool:
    """Whether a move holds all its claims, and its hubs have the room that it has reckoned with."""
    move, periods = islands.moves[item], len(tables.periods)
    for turn in range(move.period_count):
        period = (move.first_period + turn) % periods
        net, row = tables.periods[period].net, island * periods + period
        proposal = islands.walkers.proposals[item * periods + period]
        if team.anyone(
            not visit_claims(
                net, islands.walkers.linked[row], proposal, islands.claims[row], move.claim, 0, stakes=False
            )
        ):
            return False
        if proposal.mover_count and not hubs_have_room(net, islands.walkers.linked[row], proposal):
            return False
    return True


@device
def _centre(tables: SearchTables, plan: LinkedPlan, is_relief: bool, key: int) -> int:
    """Mostly where customers are far apart, since their hubs matter most and are the hardest to settle."""
    centre = plan.focus[below(key, 0, plan.focus_count)]
    for draw in range(0 if is_relief else below(key, 1, _MOST_RIVALS)):
        rival = plan.focus[below(key, 2 + draw, plan.focus_count)]
        centre = rival if tables.sparsity[rival] > tables.sparsity[centre] else centre
    for draw in range(_DRAWS if is_relief else 0):
        centre = tables.served[below(key, draw, len(tables.served))]
        hub = plan.hub_of[centre]
        if hub < tables.net.hubs and overload(tables.net, plan.hub_room[0, hub], plan.hub_room[1, hub]):
            break
    return centre


@device
def _unweighted(cost: int, share: int) -> int:
    """No less than what would be weighted to this cost, but never enough to buy what is forbidden."""
    most = PROHIBITIVE // 2 // WHOLE_SHARE
    return max(-most, min(cost // share + 1, most)) * WHOLE_SHARE


@device
def _propose(
    tables: SearchTables,
    plan: LinkedPlan,
    proposal: Proposal,
    move: Move,
    centre: int,
    ceiling: int,
    key: int,
    outlook: Any,
) -> bool:
    """Leads around the centre, or follows if that is negative. Returns whether the change is within the ceiling."""
    begin(proposal)
    if team.leader():
        if centre < 0:
            take_out_movers(tables, plan, proposal, move)
        else:
            ruin(tables, plan, proposal, side_for(tables.net, centre, key), centre, mix(key, 3))
    team.sync()
    sort_queue(tables, proposal, mix(key, 4))
    ceiling += 0 if outlook is None else outlook.take_out(proposal)
    begins_alone = centre >= 0 and below(key, 1, _NEW_ROUTE_ODDS) == 0
    is_within = recreate(tables, plan, proposal, ceiling, begins_alone, True, mix(key, 2), outlook)
    team.sync()
    if team.leader() and centre >= 0 and is_within:
        list_movers(move, proposal)
    team.sync()
    return is_within

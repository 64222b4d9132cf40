"""The first echelon that an island's periods share. Functions are for the whole team, unless they say otherwise."""

from typing import Any, NamedTuple

from .....backends import team
from .....backends.kernel import NEVER, device
from .....backends.records import Ints
from ....kernels.copies import NOW
from ....kernels.echelon.moving import cost_by_rates, price_of_moving
from ....kernels.echelon.pricing import FREE, Price, whole_price
from ....kernels.echelon.replanning import Effort, replan
from ....kernels.echelon.state import (
    FULL,
    NONE,
    Echelon,
    Sums,
    copy_sums,
    full_trips_for,
    product_count,
    shift,
    trunk_periods,
)
from ....kernels.period_tables import Hauls, PeriodTables, weighted
from ....kernels.routes.proposal import BOTH, Proposal
from .state import Move, Shared


@device
def echelon_of(tables: PeriodTables, shared: Shared, sums: Sums) -> Echelon:
    shares, weight = tables.shares.search_weight, shared.echelon_weight
    return Echelon(tables.echelon, shared.open_count, shared.site, shared, sums, shares, 0, len(shares), weight)


@device
def slot_at(shared: Shared, hub: int) -> int:
    """NONE for the carrier."""
    return shared.slot_of[hub] if hub < len(shared.slot_of) else NONE


@device
def load_echelon(tables: PeriodTables, shared: Shared) -> None:
    """The host has written its decisions, but for the full trips. For the leader."""
    echelon = echelon_of(tables, shared, shared)
    for customer in tables.whole.served:
        shift(echelon, customer, NONE, slot_at(shared, shared.hub_of[customer]))
    for period in trunk_periods(echelon):
        for product in range(product_count(echelon)):
            for slot in range(echelon.slots):
                shared.stops[NOW, period, product, slot, FULL] = full_trips_for(echelon, period, product, slot)


@device
def replan_echelon(tables: PeriodTables, shared: Shared, effort: Effort) -> None:
    team.sync()
    for slot in team.lanes(shared.open_count):
        shared.is_altered[slot] = True
        if tables.hauls is not None:
            shared.received[slot] = _received(tables.hauls, shared, shared.load, slot)
    team.sync()
    if team.leader():
        replan(echelon_of(tables, shared, shared), shared.is_altered, effort)
    team.sync()


@device
def _received(hauls: Hauls, shared: Shared, load: Ints, slot: int) -> int:
    """From the lanes on average, in the unit of the echelon's rates. For any lane."""
    received = 0
    for period in range(len(load)):
        for origin in range(shared.open_count):
            received += weighted(load[period, origin, slot], hauls.shares.weight[period])
    return received // hauls.per_rated_load


@device
def _handling_of_lanes(tables: PeriodTables, shared: Shared, load: Ints) -> int:
    """Where a hub's size handles at more than the lanes' own rate."""
    cost = 0
    for slot in team.lanes(shared.open_count):
        rate = tables.echelon.handling[shared.site[slot], shared.size[NOW, slot]]
        if rate:
            cost += rate * _received(tables.hauls, shared, load, slot)
    return team.total(cost)


@device
def exact_price(tables: PeriodTables, shared: Shared) -> Price:
    """Of the `needed_site`s, by the periods' true weights."""
    echelon = echelon_of(tables, shared, shared)._replace(site=shared.needed_site, shares=tables.shares.weight)
    return whole_price(echelon) + Price(
        0 if tables.hauls is None else _handling_of_lanes(tables, shared, shared.load), 0
    )


@device
def echelon_after(tables: PeriodTables, shared: Shared, move: Move) -> int:
    """What it would cost more. The move has its lanes' loads already."""
    echelon, price = echelon_of(tables, shared, move), FREE
    team.sync()
    if team.leader():
        copy_sums(echelon)
        for number in range(move.mover_count):
            mover = move.movers[number]
            old, new = slot_at(shared, mover.home), slot_at(shared, mover.destination)
            price += price_of_moving(echelon, mover.customer, old, new)
            shift(echelon, mover.customer, old, new)
    change = team.total(price.at(shared.echelon_weight))
    if tables.hauls is not None:
        change += _handling_of_lanes(tables, shared, move.load) - _handling_of_lanes(tables, shared, shared.load)
    return change


@device
def commit_echelon(tables: PeriodTables, shared: Shared, move: Move) -> None:
    team.sync()
    if team.leader():
        for mover in move.movers[: move.mover_count]:
            old, new = slot_at(shared, mover.home), slot_at(shared, mover.destination)
            shift(echelon_of(tables, shared, shared), mover.customer, old, new)
    team.sync()


class Outlook(NamedTuple):
    """Shows a lead's recreate what each hub would cost in the echelon, as far as the lead's own period tells."""

    echelon: Echelon  # with the move's sums
    shared: Shared

    @device
    def take_out(self, proposal: Proposal) -> int:
        """Returns the most that the echelon could gain by the proposal."""
        if proposal.side != BOTH or proposal.follows:
            return 0
        if team.leader():
            copy_sums(self.echelon)
            for removal in proposal.removals[: proposal.removal_count]:
                shift(self.echelon, removal.customer, slot_at(self.shared, proposal.hub[removal.home]), NONE)
        gain = 0
        for number in team.lanes(proposal.removal_count):
            customer, least = proposal.removals[number].customer, NEVER
            for hub in proposal.hub[: proposal.slot_count]:
                least = min(least, cost_by_rates(self.echelon, customer, slot_at(self.shared, hub)))
            home = slot_at(self.shared, proposal.hub[proposal.removals[number].home])
            gain += max(0, cost_by_rates(self.echelon, customer, home) - least)
        team.sync()
        return team.total(gain) + self.shared.echelon_penalty

    @device
    def cost_at(self, customer: int, hub: int) -> int:
        """For any lane."""
        return price_of_moving(self.echelon, customer, NONE, slot_at(self.shared, hub)).at(self.shared.echelon_weight)

    @device
    def join(self, customer: int, hub: int) -> None:
        """For the leader."""
        shift(self.echelon, customer, NONE, slot_at(self.shared, hub))


@device
def outlook_for(tables: PeriodTables, shared: Shared, move: Move, period: int) -> Any:
    if tables.echelon is None:
        return None
    return Outlook(echelon_of(tables, shared, move)._replace(first=period, end=period + 1), shared)

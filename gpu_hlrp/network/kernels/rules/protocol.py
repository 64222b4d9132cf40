"""What a rule gives the search. A rule is a named tuple of its tables, and has a part in each route's segment.

An excess says how far a route breaks the rule, as a share of a typical route, in units of 1 / WHOLE. However slightly
the rule is broken, it is at least 1.
"""

from collections.abc import Callable
from typing import Any, Protocol, TypeVar

import numpy as np

from ....backends.kernel import device
from ...model.instance import Instance
from ...model.instance.round_trips import Spokes
from ..legs import Leg
from ..tables import Network
from .units import Units

SHARE_BITS = 16
WHOLE = 1 << SHARE_BITS
WORST_EXCESS = 16 * WHOLE  # no more is counted, so that no sum of penalties overflows
UNBEARABLE = 1 << 40  # an excess that no penalty buys

_FOR_KERNELS = {"amount", "visit", "reload", "at_least", "used", "leg", "merged", "excess", "cost"}

T = TypeVar("T", bound=type)
SharesFromHubs = Callable[[np.ndarray, Spokes], np.ndarray]  # gives [customer, hub] for some customers


class Rule(Protocol):
    """It may also have these, which are otherwise nothing:

    - `excess(self, vehicle, part)`: of a whole route;
    - `leg(self, net, side, vehicle, leg)`: what an order rule's `merged` needs of a leg, or what that adds to the sum
      of a `leg_rule`. `Fleet.drives_like` must tell apart the types for which it differs. One that is not driven is 0;
    - `cost(self, side, vehicle, part)`: of a whole route, beside its vehicle's fixed cost and distance. Places are
      ruled out before the order rules are priced, so an order rule's cost should not be below 0;
    - `reload(self, side, vehicle, site)`: an order rule's part of a reload, if that is not the hub's `visit`;
    - `at_least(self, side, part, customer)`: an order rule's part that costs no more than a whole route's would with
      one more stop, wherever that went. With several trips, it rules out most days before any place on them is priced;
    - `used(self, vehicle, part)`: an order rule's share of the vehicle's day, for the `surcharge`;
    - `amounts(instance, units)`, static: [side, customer], all of a sum rule's that is a `trip_rule`;
    - `in_period(self, period, units)`: its tables for one period's loads, if they depend on those. `of` has been given
      the instance with all its periods, and the units are still that one's;
    - `shares(instance, vehicle)`, static: [side, customer], the least share of its limit that a stop takes;
    - `shares_from_hubs(instance, vehicle, side, hops, of_a_trip)`, static: a `SharesFromHubs`, for a limit of which the
      way from the hub takes a part. `hops` has each customer's likely distance to the next stop, and `of_a_trip` its
      share of a trip, or 0 if the type never reloads.
    """

    @classmethod
    def of(cls, instance: Instance, units: Units, /) -> "Rule | list[Any] | None":
        """Its tables, or None for an instance that does not have it. A list has several rules of its kind."""


class SumRule(Rule, Protocol):
    """Its part is an integer, and parts add up. So changes to different places of a route can be priced apart."""

    def amount(self, net: Network, side: int, customer: int, /) -> int: ...


class OrderRule(Rule, Protocol):
    """Its part is an integer or a named tuple of them, and depends on the legs."""

    def visit(self, side: int, site: int, /) -> Any:
        """The part of one stop, of a hub, or of `nowhere`."""

    def merged(self, first: Any, leg: int, second: Any, /) -> Any: ...


@device
def excess_for(overrun: int, shift: int) -> int:
    """Of a limit in fine units, which that shift turns into shares."""
    return 1 + min(overrun >> shift, WORST_EXCESS) if overrun > 0 else 0


def share_of_the_rest(
    rest: np.ndarray, stop: np.ndarray | float, hop: np.ndarray, trip: np.ndarray, of_a_trip: np.ndarray
) -> np.ndarray:
    """A stop's share of a route, whose trip out and back leaves this rest of a limit. 2 where not even one stop fits.

    The first stop needs no hop, and on average half a stop's worth is left over. Where vehicles reload, each further
    `trip` takes so much of the limit, and the stop has its share `of_a_trip`.
    """
    work = stop + hop
    room = np.maximum(rest + hop - work / 2, np.maximum(work, 1e-300))
    share = np.maximum(work / room, (work + of_a_trip * trip) / (room + trip)) if of_a_trip.any() else work / room
    return np.where(rest >= stop * (1 - 1e-6) - 1e-9, share, 2)


def rule(kind: T) -> T:
    """Fills in what a rule has left out, and lets kernels call its methods."""
    defaults = {
        "counts_legs": False,
        "holds_per_trip": False,
        "reload": _as_at_the_hub,
        "at_least": _as_if_alone,
        "used": _no_excess,
        "leg": _no_leg,
        "excess": _no_excess,
        "cost": _no_cost,
        "in_period": lambda self, *_: self,
        "shares": staticmethod(lambda *_: 0.0),
        "shares_from_hubs": staticmethod(lambda *_: None),
    }
    for name, default in defaults.items():
        if not hasattr(kind, name):
            setattr(kind, name, default)
    for name in vars(kind).keys() & _FOR_KERNELS:
        device(getattr(kind, name))
    return kind


def trip_rule(kind: T) -> T:
    """For a limit that holds for each trip of a route."""
    setattr(kind, "holds_per_trip", True)  # noqa: B010 (a named tuple's body cannot say so)
    return rule(kind)


def leg_rule(kind: T) -> T:
    """For a limit on what the stops and legs add up to, which gives `visit` and `leg`. One more stop seldom lowers it.

    It is a sum rule where all types of vehicle drive alike, and otherwise an order rule.
    """
    for name, member in {"counts_legs": True, "amount": _amount_of_visit, "merged": _added}.items():
        setattr(kind, name, member)
    return rule(kind)


def _amount_of_visit(rule: Any, _net: Network, side: int, customer: int) -> int:
    return rule.visit(side, customer)


def _added(_rule: Rule, first: int, leg: int, second: int) -> int:
    return first + leg + second


def _as_at_the_hub(rule: Any, side: int, _vehicle: int, site: int) -> Any:
    return rule.visit(side, site)


def _as_if_alone(rule: Any, side: int, _part: Any, customer: int) -> Any:
    return rule.visit(side, customer)


def _no_leg(_rule: Rule, _net: Network, _side: int, _vehicle: int, _leg: Leg) -> int:
    return 0


def _no_excess(_rule: Rule, _vehicle: int, _part: Any) -> int:
    return 0


def _no_cost(_rule: Rule, _side: int, _vehicle: int, _part: Any) -> int:
    return 0

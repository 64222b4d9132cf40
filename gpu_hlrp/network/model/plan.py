"""A plan: the open hubs and their routes, with what they cost and how they were found."""

from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

from msgspec import Struct

from ...engine.outcome import AnyCost, AnyPlan


class Trip(NamedTuple):
    """A route in index form, as solvers know it."""

    hub: int
    side: int
    stops: Sequence[int]
    vehicle: int = 0  # among the instance's types


class Design(NamedTuple):
    """The decisions of a plan in index form."""

    open_hubs: Sequence[int]
    trips: Sequence[Trip]
    names: Sequence[str] = ()  # of the trips, if a planner gave them any
    # For each trip of a stated plan, how many full loads it stands for. A solver leaves full trips to the pricing.
    full_loads: Sequence[int] | None = None


class Cost(AnyCost, frozen=True):
    hubs: float
    transfer: float
    handling: float
    allocation: float
    pickup: float
    delivery: float
    vehicles: float


class Route(Struct, frozen=True, omit_defaults=True):
    hub: str
    kind: Literal["pickup", "delivery"]
    stops: list[str]
    load: float
    distance: float
    vehicle: str | None = None  # if the instance names its types
    duration: float | None = None  # these three if it has times
    departure: float | None = None
    arrivals: list[float] | None = None
    full_loads: int = 0  # if above 0, the route is driven so many times, and its numbers are those of one trip

    @property
    def trips(self) -> int:
        return self.full_loads or 1


class Plan(AnyPlan, frozen=True):
    format: ClassVar[str] = "gpu-hlrp/plan/1"

    cost: Cost
    open_hubs: list[str]
    routes: list[Route]

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else "infeasible"
        size = f"{len(self.open_hubs)} hubs, {len(self.routes)} routes"
        return f"<Plan for {self.instance}: {verdict}, cost {self.cost.total:,.2f}, {size}>"


def hubs_of(plan: Plan) -> dict[str, str]:
    """By customer."""
    return {stop: route.hub for route in plan.routes for stop in route.stops}

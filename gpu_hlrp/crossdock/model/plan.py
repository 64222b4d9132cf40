"""A cross-dock plan: routes with their times and doors, and what each truck hands to each other."""

from typing import ClassVar, Literal, NamedTuple

from msgspec import Struct

from ...engine.outcome import AnyCost, AnyPlan


class Truck(NamedTuple):
    name: str
    side: int
    stops: list[int]
    service_starts: list[float]
    door: int  # from 1
    dock_start: float


class Transfer(NamedTuple):
    giver: int  # places among the trucks
    taker: int
    product: int
    amount: float


class Design(NamedTuple):
    """The decisions of a plan in index form."""

    trucks: list[Truck]
    transfers: list[Transfer]


class Cost(AnyCost, frozen=True):
    transport: float
    vehicles: float
    earliness: float
    tardiness: float


class StatedRoute(Struct, frozen=True):
    id: str
    kind: Literal["inbound", "outbound"]
    stops: list[str]
    service_starts: list[float]
    door: int
    dock_start: float


class Route(StatedRoute, frozen=True):
    dock_end: float
    load: float
    distance: float


class Plan(AnyPlan, frozen=True):
    format: ClassVar[str] = "gpu-hlrp/crossdock-plan/1"

    cost: Cost
    routes: list[Route]
    transfers: list[tuple[str, str, str, float]]  # inbound route, outbound route, product and amount

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else "infeasible"
        return f"<Plan for {self.instance}: {verdict}, cost {self.cost.total:,.2f}, {len(self.routes)} routes>"

"""A plan: the open hubs and their routes, with what they cost and how they were found."""

import os
from collections.abc import Sequence
from typing import Literal, NamedTuple

from msgspec import Struct


class Trip(NamedTuple):
    """A route in index form, as solvers know it."""

    hub: int
    side: int
    stops: Sequence[int]


class Design(NamedTuple):
    """The decisions of a plan in index form."""

    open_hubs: Sequence[int]
    trips: Sequence[Trip]


class Cost(Struct, frozen=True):
    total: float
    hubs: float
    transfer: float
    handling: float
    allocation: float
    pickup: float
    delivery: float
    vehicles: float


class Route(Struct, frozen=True):
    hub: str
    kind: Literal["pickup", "delivery"]
    stops: list[str]
    load: float
    distance: float


class Run(Struct, frozen=True, omit_defaults=True):
    solver: str
    hardware: str
    seed: int
    iterations: int
    evaluations: int
    seconds: float
    stopped_by: str
    lower_bound: float | None = None
    optimal: bool | None = None
    history: list[tuple[float, float]] = []  # seconds, and the best feasible cost by then


class Plan(Struct, frozen=True):
    instance: str
    feasible: bool
    cost: Cost
    open_hubs: list[str]
    routes: list[Route]
    violations: list[str]
    run: Run | None = None

    def write(self, path: str | os.PathLike[str]) -> None:
        """Saves the plan as JSON, whole or not at all."""
        from ..formats.plan_json import write_plan

        write_plan(self, path)

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else "infeasible"
        size = f"{len(self.open_hubs)} hubs, {len(self.routes)} routes"
        return f"<Plan for {self.instance}: {verdict}, cost {self.cost.total:,.2f}, {size}>"

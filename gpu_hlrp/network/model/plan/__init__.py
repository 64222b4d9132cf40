"""A plan: the open hubs and their routes, with what they cost and how they were found."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import accumulate, compress, pairwise
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar, cast

from msgspec import Struct, defstruct, field
from msgspec.structs import asdict

from ....engine.outcome import AnyCost, AnyPlan

Kind = Literal["pickup", "delivery", "mixed"]
Via = tuple[int, int, int]  # the flow from one hub to another changes trucks at the third
# A cost has these only where the instance has their keys.
FURTHER_PARTS = "time", "unserved", "line_haul", "late", "carbon", "closing", "sources", "inbound", "trunk"

Stop = TypeVar("Stop")


def outings(stops: Sequence[Stop], reloads: Sequence[int]) -> list[Sequence[Stop]]:
    """A route's stops from hub to hub. Files call these its trips, but here a `Trip` is the whole route."""
    return [stops[first:end] for first, end in pairwise([0, *reloads, len(stops)])]


class Trip(NamedTuple):
    """A route in index form, as solvers know it."""

    hub: int
    side: int
    stops: Sequence[int]
    vehicle: int = 0  # among the instance's types
    reloads: Sequence[int] = ()  # the places in `stops` at which it sets out from the hub again

    def keeping(self, is_kept: Iterable[bool]) -> "Trip":
        """With only the flagged stops, and no reload that is left with nothing to carry."""
        flags = list(map(bool, is_kept))
        stops, kept_before = list(compress(self.stops, flags)), [0, *accumulate(flags)] if self.reloads else []
        reloads = {kept_before[place] for place in self.reloads} - {0, len(stops)}
        return self._replace(stops=stops, reloads=tuple(sorted(reloads)))


class Tour(NamedTuple):
    """A trunk's round trip in index form. Full trips follow from the loads, and are left to the pricing."""

    source: int
    stops: Sequence[int]  # hubs
    period: int = 0


class Echelon(NamedTuple):
    """The first echelon of a plan in index form: what its open hubs are, and how their goods get there."""

    sizes: Mapping[int, int] = {}  # by hub, the place among its own
    sourcing: Sequence[tuple[int, int]] = ()  # a source, and a hub
    tours: Sequence[Tour] = ()


NO_ECHELON = Echelon()


class Design(NamedTuple):
    """The decisions of a plan in index form."""

    open_hubs: Sequence[int]
    trips: Sequence[Trip]
    names: Sequence[str] = ()  # of the trips, if a planner gave them any
    # For each trip of a stated plan, how many full loads it stands for. A solver leaves full trips to the pricing.
    full_loads: Sequence[int] | None = None
    is_mixed: Sequence[bool] | None = None  # likewise. Such a trip is on the delivery side
    unserved: Sequence[int] | None = None  # if it lists them. Otherwise they are the optional customers without a stop
    periods: Sequence[int] | None = None  # of each trip, if the instance has any
    via: Sequence[Via] = ()
    echelon: Echelon = NO_ECHELON


class Cost(AnyCost, frozen=True):
    hubs: float
    transfer: float
    handling: float
    allocation: float
    pickup: float
    delivery: float
    vehicles: float

    def __getattr__(self, part: str) -> float:
        if part not in FURTHER_PARTS:
            raise AttributeError(f"a cost has no part {part!r}")
        return 0.0

    def __reduce__(self) -> tuple[Any, ...]:
        return cost_from, (asdict(self),)


def cost_from(parts: dict[str, float]) -> Cost:
    """It has a field for each further part among them."""
    return _cost_type(tuple(part for part in FURTHER_PARTS if part in parts))(**parts)


@cache
def _cost_type(further: tuple[str, ...]) -> type[Cost]:
    fields = [(part, float) for part in further]
    return cast(type[Cost], defstruct("Cost", fields, bases=(Cost,), module=__name__)) if further else Cost


class Route(Struct, frozen=True, omit_defaults=True):
    hub: str
    kind: Kind
    stops: list[str]
    load: float  # the most that it carries
    distance: float
    vehicle: str | None = None  # if the instance names its types
    duration: float | None = None  # these three if it has times
    departure: float | None = None
    arrivals: list[float] | None = None
    full_loads: int = 0  # if above 0, the route is driven so many times, and its numbers are those of one trip
    volume: float | None = None  # like the load, if the instance has volumes
    period: str | None = None
    reloads: list[int] = []

    @property
    def trips(self) -> int:
        return self.full_loads or 1


class Lane(Struct, frozen=True, omit_defaults=True):
    origin: str = field(name="from")
    destination: str = field(name="to")
    load: float
    trucks: int
    period: str | None = None


class TrunkTrip(Struct, frozen=True, omit_defaults=True):
    source: str
    stops: list[str]
    load: float
    distance: float
    full_loads: int = 0  # as of a route
    period: str | None = None

    @property
    def trips(self) -> int:
        return self.full_loads or 1


class PeriodCost(Struct, frozen=True):
    id: str
    weight: float
    cost: float  # the total, with the hubs


class Plan(AnyPlan, frozen=True):
    format: ClassVar[str] = "gpu-hlrp/plan/1"

    cost: Cost
    open_hubs: list[str]
    routes: list[Route]
    unserved: list[str] = []  # noqa: RUF012
    via: list[tuple[str, str, str]] = []  # noqa: RUF012
    lanes: list[Lane] = []  # noqa: RUF012
    periods: list[PeriodCost] = []  # noqa: RUF012
    on_time: float | None = None
    emissions: float | None = None
    sizes: dict[str, str] = {}  # noqa: RUF012
    sourcing: list[tuple[str, str]] = []  # noqa: RUF012
    trunks: list[TrunkTrip] = []  # noqa: RUF012
    covered: float | None = None

    @property
    def idle_hubs(self) -> list[str]:
        """They are open, but no route starts there and no flow changes trucks there."""
        at_work = {route.hub for route in self.routes} | {through for *_, through in self.via}
        return [hub for hub in self.open_hubs if hub not in at_work]

    @property
    def left_out_keys(self) -> tuple[str, ...]:
        """A file has each of these only if the instance has what it is about."""
        parts = self.cost.__struct_fields__
        is_stated = {
            "unserved": "unserved" in parts,
            "via": "line_haul" in parts or self.via,
            "lanes": "line_haul" in parts,
            "periods": self.periods,
            "on_time": self.on_time is not None,
            "emissions": self.emissions is not None,
            "sizes": self.sizes,
            "sourcing": "sources" in parts,
            "trunks": "sources" in parts,
            "covered": self.covered is not None,
        }
        return tuple(key for key, holds in is_stated.items() if not holds)

    def __repr__(self) -> str:
        verdict = "feasible" if self.feasible else "infeasible"
        size = f"{len(self.open_hubs)} hubs, {len(self.routes)} routes"
        return f"<Plan for {self.instance}: {verdict}, cost {self.cost.total:,.2f}, {size}>"


def hubs_of(plan: Plan) -> dict[str, str]:
    """By customer."""
    return {stop: route.hub for route in plan.routes for stop in route.stops}

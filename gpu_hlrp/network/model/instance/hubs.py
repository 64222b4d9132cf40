"""The candidate hubs, and their keys."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np

from ....io.units import LOAD, MONEY
from ....schema import Amount
from .keys import Key, declared

MOST_SIZES = 16  # of one hub

CAPACITIES = "cap, total capacity, kapazität, kapazitaet, capacité, capacidad, capacidade, capacità, capaciteit"
FIXED_COSTS = "fixed, fix cost, fixkosten, fixe kosten, coût fixe, costo fijo, coste fijo, costo fisso, custo fixo"


class Size(NamedTuple):
    """What it leaves at None is the hub's own."""

    id: str
    fixed_cost: float | None = None
    capacity: float | None = None
    handling_cost: float | None = None
    min_load: float | None = None


class Hubs(NamedTuple):
    # fmt: off
    ids: tuple[str, ...]
    fixed_cost: Annotated[np.ndarray, Key(
        Amount, MONEY,
        f"{FIXED_COSTS}, opening cost, open cost, setup cost, fixed operating cost",
        hints="rent, lease, rental, operating cost, cost, miete, loyer", default=0.0, setting="hub_fixed_cost",
        setting_aliases="depot fixed cost, warehouse fixed cost, fixed cost per hub, fixed cost per depot",
    )]
    capacity: Annotated[np.ndarray, Key(
        Amount, LOAD, f"{CAPACITIES}, throughput capacity, handling capacity, max throughput", default=math.inf,
        hints="throughput, storage, size, limit", setting="hub_capacity",
        setting_aliases="depot capacity, warehouse capacity",
    )]
    handling_cost: Annotated[np.ndarray, Key(
        Amount, f"{MONEY}/{LOAD}", "handling, handling cost per unit, handling per unit, handling fee, variable cost, "
        "variable cost per unit, cost per unit, unit cost, umschlagkosten", default=0.0,
    )]
    required: Annotated[np.ndarray, Key(
        bool, "", "must open, must be open, mandatory, forced open, force open", default=False,
        hints="existing, keep, open, (flags)",
    )]
    window: np.ndarray | None = None  # [hub, opens or closes]
    closing_cost: Annotated[np.ndarray | None, Key(
        Amount, MONEY, "closure cost, cost of closing, cost to close, shutdown cost, exit cost, schließungskosten",
        hints="closing, remaining lease", default=0.0,
    )] = None
    min_load: Annotated[np.ndarray | None, Key(
        Amount, LOAD, "minimum load, min throughput, minimum throughput, mindestmenge", hints="min, minimum",
        default=0.0,
    )] = None
    sizes: tuple[tuple[Size, ...], ...] | None = None  # of each hub, which may have none
    # fmt: on

    @classmethod
    def alike(cls, ids: tuple[str, ...], settings: Mapping[str, Any] = {}) -> "Hubs":
        """They state nothing of their own."""
        columns: dict[str, Any] = {key.field: key.column(np.full(len(ids), np.nan), settings) for key in HUB_KEYS}
        return cls(ids, **columns)

    def subset(self, hubs: np.ndarray) -> "Hubs":
        def part(column: Any) -> Any:
            return tuple(column[hub] for hub in hubs.tolist()) if isinstance(column, tuple) else column[hubs]

        return Hubs._make(None if column is None else part(column) for column in self)

    def values(self, field: str) -> np.ndarray:
        """[hub]: of a key whose default is 0, also where no hub states it."""
        column = getattr(self, field)
        return np.zeros(len(self.ids)) if column is None else np.asarray(column)

    def sizes_of(self, hub: int) -> tuple[Size, ...]:
        return self.sizes[hub] if self.sizes else ()

    def uses_its_own(self, hub: int, field: str) -> bool:
        """Whether it has no sizes, or one that leaves this value out."""
        sizes = self.sizes_of(hub)
        return not sizes or any(getattr(size, field) is None for size in sizes)

    def by_size(self, field: str) -> np.ndarray:
        """[hub, size]. A hub with fewer sizes than another repeats its last, and one with none has its own value."""
        width = max(1, max(map(len, self.sizes or [()])))
        table = np.repeat(self.values(field)[:, None], width, axis=1)
        for row, sizes in zip(table, self.sizes or (), strict=False):
            stated = [row[0] if getattr(size, field) is None else getattr(size, field) for size in sizes]
            row[:] = stated + stated[-1:] * (width - len(stated)) or row
        return table

    def sized(self, chosen: Mapping[int, int]) -> "Hubs":
        """With these sizes, by hub, and no choice left. A hub that is not named gets its first."""
        if not self.sizes:
            return self
        hubs = np.arange(len(self.ids))
        numbers = [chosen.get(hub, 0) for hub in hubs.tolist()]
        columns: dict[str, Any] = {key.field: self.by_size(key.field)[hubs, numbers] for key in SIZE_KEYS}
        return self._replace(sizes=None, **columns)

    def lowered(self, **costs: np.ndarray) -> "Hubs":
        """With these costs, and their sizes cheaper by as much. They must be `at_best`."""
        cuts = {field: (getattr(self, field) - new).tolist() for field, new in costs.items()}

        def cheaper(hub: int, size: Size) -> Size:
            own = {field: max(getattr(size, field) - cut[hub], costs[field][hub]) for field, cut in cuts.items()}
            return size._replace(**own)

        sizes = self.sizes and tuple(tuple(cheaper(hub, one) for one in own) for hub, own in enumerate(self.sizes))
        return self._replace(sizes=sizes, **costs)  # type: ignore[arg-type]

    def at_best(self) -> "Hubs":
        """Every plan costs the same, but each hub's own values are the best of its sizes, and so bound them all."""
        if not self.sizes:
            return self
        tables = {key.field: self.by_size(key.field) for key in SIZE_KEYS}
        best: dict[str, Any] = {field: table.min(axis=1) for field, table in tables.items()}
        best["capacity"] = tables["capacity"].max(axis=1)
        sizes = tuple(
            tuple(
                Size(size.id, **{field: float(table[hub, number]) for field, table in tables.items()})
                for number, size in enumerate(own)
            )
            for hub, own in enumerate(self.sizes)
        )
        return self._replace(sizes=sizes, **best)


HUB_KEYS = declared(Hubs)
SIZE_KEYS = tuple(key for key in HUB_KEYS if key.field in Size._fields)

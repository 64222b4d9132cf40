"""The candidate hubs, and their keys."""

import math
from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

import numpy as np

from ....io.units import LOAD, MONEY
from ....schema import Amount
from .keys import Key, declared

CAPACITIES = "cap, total capacity, kapazität, kapazitaet, capacité, capacidad, capacidade, capacità, capaciteit"
FIXED_COSTS = "fixed, fix cost, fixkosten, fixe kosten, coût fixe, costo fijo, coste fijo, costo fisso, custo fixo"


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
    # fmt: on

    @classmethod
    def alike(cls, ids: tuple[str, ...], settings: Mapping[str, Any] = {}) -> "Hubs":
        """They state nothing of their own."""
        columns: dict[str, Any] = {key.field: key.column(np.full(len(ids), np.nan), settings) for key in HUB_KEYS}
        return cls(ids, **columns)

    def subset(self, hubs: np.ndarray) -> "Hubs":
        columns: list[Any] = [None if column is None else column[hubs] for column in self[1:]]
        return Hubs(tuple(self.ids[hub] for hub in hubs.tolist()), *columns)


HUB_KEYS = declared(Hubs)

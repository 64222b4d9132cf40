"""What-if changes to a network."""

import re
import unicodedata
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ...errors import InfeasibleError, InputError, suggestion
from ...geometry import Geometry
from ...schema import Amount, Count, Positive, Record
from .instance import Hubs, Instance

Ids = str | int | list[str | int] | None


class Scenario(Record, frozen=True):
    """A setting left at None keeps the instance's own value."""

    open_hubs: Count | None = None
    hub_fixed_cost: Amount | None = None
    hub_capacity: Amount | None = None
    vehicle_capacity: Positive | None = None
    transfer_cost: Amount | None = None
    flow_scale: Positive | None = None
    force_open: Ids = None
    force_shut: Ids = None

    def changes(self) -> dict[str, Any]:
        return {key: value for key in self.__struct_fields__ if (value := getattr(self, key)) is not None}

    def applied_to(self, instance: Instance) -> Instance:
        return self._with_numbers(self._with_forced_hubs(instance)) if self.changes() else instance

    def _with_forced_hubs(self, instance: Instance) -> Instance:
        """A hub that is shut is no candidate any more."""
        opened, shut = (_marked(instance.hub_ids, key, getattr(self, key)) for key in ("force_open", "force_shut"))
        for hub in np.flatnonzero(opened & shut).tolist():
            raise InputError(f"scenario: hub {instance.hub_ids[hub]} is forced both open and shut")
        if shut.all():
            raise InfeasibleError(f"{instance.name} has no feasible plan: every hub is forced shut")
        hubs = instance.hubs._replace(required=instance.hubs.required | opened)
        if not shut.any():
            return replace(instance, hubs=hubs)
        sites = np.append(~shut, np.ones(instance.customer_count, bool))
        (points, metric, matrix) = instance.geometry
        return replace(
            instance,
            hubs=Hubs(tuple(compress(hubs.ids, ~shut)), *(column[~shut] for column in hubs[1:])),
            geometry=Geometry(
                None if points is None else points[sites],
                metric,
                None if matrix is None else matrix[np.ix_(sites, sites)],
            ),
            allocation_costs=None if instance.allocation_costs is None else instance.allocation_costs[:, ~shut],
        )

    def _with_numbers(self, instance: Instance) -> Instance:
        hubs = instance.hubs
        vehicle = instance.vehicle
        flows = instance.flows
        demand = instance.demand
        if self.hub_fixed_cost is not None:
            hubs = hubs._replace(fixed_cost=np.full(instance.hub_count, self.hub_fixed_cost))
        if self.hub_capacity is not None:
            hubs = hubs._replace(capacity=np.full(instance.hub_count, self.hub_capacity))
        if self.vehicle_capacity is not None:
            vehicle = vehicle._replace(capacity=self.vehicle_capacity)
        if self.flow_scale is not None:
            flows = flows._replace(amount=flows.amount * self.flow_scale)
            demand = demand * self.flow_scale
        return replace(
            instance,
            hubs=hubs,
            vehicle=vehicle,
            flows=flows,
            demand=demand,
            open_hubs=self.open_hubs or instance.open_hubs,
            transfer_cost=instance.transfer_cost if self.transfer_cost is None else self.transfer_cost,
        )


def _marked(ids: tuple[str, ...], key: str, wanted: Ids) -> np.ndarray:
    """Text is one id if there is such a hub, and otherwise a list such as `[Lyon,Metz]`."""
    if isinstance(wanted, list) or wanted is None:
        names = list(map(str, wanted or []))
    elif (text := unicodedata.normalize("NFC", str(wanted))) in ids or wanted in ids:
        names = [text if text in ids else str(wanted)]
    else:
        parts = re.findall(r"""\s*(?:'([^']*)'|"([^"]*)"|([^,]+))""", re.sub(r"^\[(.*)\]$", r"\1", text))
        names = ["".join(part).strip() for part in parts]
    for name in names:
        if name not in ids:
            raise InputError(f"scenario.{key}: unknown hub {name!r}{suggestion(name, ids)}")
    return np.array([hub in names for hub in ids])

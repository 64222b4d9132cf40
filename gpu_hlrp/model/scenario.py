"""What-if changes to any instance."""

from dataclasses import replace

import numpy as np

from ..schema import Amount, Count, Positive, Record
from .instance import Instance


class Scenario(Record, frozen=True):
    """A setting left at None keeps the instance's own value."""

    open_hubs: Count | None = None
    hub_fixed_cost: Amount | None = None
    hub_capacity: Amount | None = None
    vehicle_capacity: Positive | None = None
    transfer_cost: Amount | None = None
    flow_scale: Positive | None = None

    def applied_to(self, instance: Instance) -> Instance:
        hubs, vehicle, flows, demand = instance.hubs, instance.vehicle, instance.flows, instance.demand
        if self.hub_fixed_cost is not None:
            hubs = hubs._replace(fixed_cost=np.full(instance.hub_count, self.hub_fixed_cost))
        if self.hub_capacity is not None:
            hubs = hubs._replace(capacity=np.full(instance.hub_count, self.hub_capacity))
        if self.vehicle_capacity is not None:
            vehicle = vehicle._replace(capacity=self.vehicle_capacity)
        if self.flow_scale is not None:
            flows, demand = flows._replace(amount=flows.amount * self.flow_scale), demand * self.flow_scale
        return replace(
            instance,
            hubs=hubs,
            vehicle=vehicle,
            flows=flows,
            demand=demand,
            open_hubs=self.open_hubs or instance.open_hubs,
            transfer_cost=instance.transfer_cost if self.transfer_cost is None else self.transfer_cost,
        )

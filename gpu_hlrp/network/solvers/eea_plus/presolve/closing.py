"""Takes closing costs out of an instance. Opening a hub spares one, which is as good as a lower rent."""

from dataclasses import replace

import numpy as np

from ....model.instance import Instance


def with_closing_in_rents(instance: Instance) -> tuple[Instance, float]:
    """With how much less every plan then costs. No rent falls below 0, so a part may stay. The hubs are `at_best`."""
    hubs = instance.hubs
    if hubs.closing_cost is None:
        return instance, 0.0
    spared = np.minimum(hubs.closing_cost, hubs.fixed_cost)
    hubs = hubs.lowered(fixed_cost=hubs.fixed_cost - spared)._replace(closing_cost=hubs.closing_cost - spared)
    return replace(instance, hubs=hubs, closing_elsewhere=0.0), instance.closing_elsewhere + float(spared.sum())

"""How a table shows what a hub or a source uses of its capacity."""

import math

from ....engine.tolerance import exceeds

CAPACITY_COLUMNS = "capacity", "utilisation", "overflow"


def capacity_cells(used: float, capacity: float) -> tuple[float | None, ...]:
    if capacity == math.inf:
        return (None,) * len(CAPACITY_COLUMNS)
    return capacity, used / (capacity or 1), used - capacity if exceeds(used, capacity) else 0.0

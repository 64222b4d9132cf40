"""How much of the load must be near its hub."""

from typing import Annotated, NamedTuple

import numpy as np

from ....engine.tolerance import overruns
from ....io.units import LENGTH
from ....schema import Amount, Share
from .keys import Key


class Coverage(NamedTuple):
    distance: Annotated[float, Key(Amount, LENGTH, setting="coverage_distance")]
    share: Annotated[float, Key(Share, setting="coverage_share")]

    def is_near(self, distance: np.ndarray) -> np.ndarray:
        """For the way from a hub to its customer."""
        return ~overruns(distance, self.distance)

    def is_missed_by(self, covered: float) -> bool:
        return bool(overruns(self.share, covered))

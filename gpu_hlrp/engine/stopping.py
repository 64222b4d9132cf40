"""When a search ends."""

import math
from typing import NamedTuple

from ..schema import Count, Positive, Record


class Progress(NamedTuple):
    seconds: float
    iterations: int
    stall: int  # iterations since the best plan was found
    cost: float
    feasible: bool
    bound: float | None = None


class Stop(Record, frozen=True):
    """Whichever limit comes first."""

    seconds: Positive | None = None
    iterations: Count | None = None
    stall: Count | None = None

    def reason(self, progress: Progress) -> str | None:
        for name in ("iterations", "stall", "seconds"):
            if getattr(progress, name) >= (getattr(self, name) or math.inf):
                return name
        return None

    def iterations_left(self, progress: Progress) -> float:
        """How many can run before a limit could be reached, so that the end does not depend on how often we poll."""
        return min((self.iterations or math.inf) - progress.iterations, (self.stall or math.inf) - progress.stall)

    def share_used(self, progress: Progress) -> float:
        shares = (getattr(progress, name) / (getattr(self, name) or math.inf) for name in self.__struct_fields__)
        return min(1, max(shares))


def default_seconds(customers: int) -> int:
    return min(300, max(1, round(customers / 10)))

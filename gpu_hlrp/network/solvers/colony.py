"""What the two ant algorithms share on the host."""

import numpy as np

from ...backends.rng import odds_of
from ...engine.search import Population
from ...schema import Count, Record, Share
from ..kernels.ants import VISIBILITY, AntRound
from ..kernels.tables import Network


class ColonySettings(Record, frozen=True):
    islands: Count | None
    ants: Population
    greed: Share
    evaporation: Share

    def ant_round(self, number: int, key: int) -> AntRound:
        return AntRound(number, key, self.ants, odds_of(self.greed), round(self.evaporation * VISIBILITY))


def busiest_first(net: Network) -> np.ndarray:
    """By Sun's flow potential, which is what a customer sends, and then by what it receives."""
    return np.lexsort((-net.load[1], -net.load[0])).astype(np.uint16)

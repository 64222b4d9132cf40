"""What the two ant algorithms share on the host."""

from collections.abc import Iterator

import numpy as np

from ...backends.base import Backend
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


def in_slices(backend: Backend, net: Network, ant_round: AntRound, ants: int, tours: int) -> Iterator[AntRound]:
    """The launches in which the ants build their plans, each with so many tours."""
    phases = (  # steps, and a warp's instructions for each
        (net.open_count or net.hubs, min(20_000 * net.hubs, 8_000_000)),
        (net.customers, 2_000 + 200 * net.hubs),
        (tours * net.customers, 5_000 + 10 * net.customers),
    )
    for phase, (steps, instructions) in enumerate(phases):
        for done, count in backend.slices(steps, ants, instructions):
            yield ant_round._replace(phase=phase, first=done, last=done + count)

"""A population where parents and offspring compete, which starts afresh when its run is over. For one lane."""

from typing import Any, NamedTuple

import numpy as np

from ..backends.kernel import NEVER, device
from ..backends.rng import below
from .heap import sort_by


class Pools(NamedTuple):
    """Members are numbered within their island. Those ranked from `Breeding.size` on give way to offspring."""

    score: np.ndarray  # int64 [island, member]; NEVER where there is none
    ranked: np.ndarray  # int32 [island, rank]: the member
    distinct: np.ndarray  # int32 [island]: how many parents differ in score
    runs: np.ndarray  # int64 [island]: how many are finished
    age: np.ndarray  # int64 [island]: generations in this run
    stall: np.ndarray  # int64 [island]
    record: np.ndarray  # int64 [island]: the best score of this run

    @classmethod
    def blank(cls, xp: Any, islands: int, members: int) -> "Pools":
        runs, age, stall = (xp.zeros(islands, np.int64) for _ in range(3))
        return cls(
            xp.full((islands, members), NEVER, np.int64),
            xp.asarray(np.tile(np.arange(members, dtype=np.int32), (islands, 1))),
            xp.zeros(islands, np.int32),
            runs,
            age,
            stall,
            xp.full(islands, NEVER, np.int64),
        )


class Breeding(NamedTuple):
    number: int
    key: int
    size: int
    crossover_odds: int
    mutation_odds: int
    run_length: int
    run_stall: int


@device
def tournament(pools: Pools, island: int, key: int, counter: int) -> int:
    """The fitter of two. Each score has the same chance of taking part, however many members share it."""
    count = pools.distinct[island]
    return pools.ranked[island, min(below(key, 2 * counter, count), below(key, 2 * counter + 1, count))]


@device
def survive(pools: Pools, island: int, breeding: Breeding) -> None:
    """Ranks an island, with clones last, and ends its run if that is over."""
    score = pools.score[island]
    ranked = pools.ranked[island]
    distinct = 1
    if pools.age[island] == 0:  # a new run's first offspring meet no old parents
        pools.record[island] = NEVER
        for rank in range(breeding.size):
            score[ranked[rank]] = NEVER
    sort_by(score, ranked)
    for rank in range(1, len(ranked)):
        if score[ranked[distinct - 1]] < score[ranked[rank]] < NEVER:
            ranked[distinct], ranked[rank] = ranked[rank], ranked[distinct]
            distinct += 1
    pools.distinct[island] = min(distinct, breeding.size)
    pools.age[island] += 1
    pools.stall[island] = 0 if score[ranked[0]] < pools.record[island] else pools.stall[island] + 1
    pools.record[island] = score[ranked[0]]
    if pools.age[island] >= breeding.run_length or pools.stall[island] >= breeding.run_stall:
        pools.runs[island] += 1
        pools.age[island] = 0

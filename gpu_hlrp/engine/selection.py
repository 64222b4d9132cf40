"""Selection of parents. Scores are costs, so lower is fitter."""

from typing import Any

from ..backends.kernel import device
from ..backends.rng import below, mix


@device
def rank_of(scores: Any, member: int) -> int:
    """0 for the fittest. Equals are ranked by their place."""
    rank = 0
    for other in range(len(scores)):
        rank += 1 if scores[other] < scores[member] or (scores[other] == scores[member] and other < member) else 0
    return rank


@device
def shuffle(items: Any, key: int) -> None:
    for place in range(1, len(items)):
        other = below(key, place, place + 1)
        items[place], items[other] = items[other], items[place]


@device
def random_permutation(items: Any, key: int) -> None:
    for place in range(len(items)):
        items[place] = place
    shuffle(items, key)


@device
def binary_tournaments(pool: Any, key: int) -> None:
    """Fills a mating pool with ranks, each the better of two."""
    for place in range(len(pool)):
        pool[place] = min(below(key, 2 * place, len(pool)), below(key, 2 * place + 1, len(pool)))


@device
def remainder_selection(pool: Any, key: int) -> None:
    """Fills a mating pool with ranks, in random order, by stochastic remainder sampling without replacement.

    Fitness is linear in rank, so rank r of n expects 2 (n - r) / (n + 1) places. It gets the whole part for
    certain, and the fraction is its chance of one more.
    """
    size = len(pool)
    filled = 0
    for rank in range(size):
        if 2 * (size - rank) >= size + 1:
            pool[filled] = rank
            filled += 1
    certain = filled
    trial = 0
    while filled < size:
        rank = below(key, 2 * trial, size)
        is_drawn = below(key, 2 * trial + 1, size + 1) < 2 * (size - rank) % (size + 1)
        for place in range(certain, filled):
            is_drawn = is_drawn and pool[place] != rank
        if is_drawn:
            pool[filled] = rank
            filled += 1
        trial += 1
    shuffle(pool, mix(key, 1 << 30))

"""A mixed-integer program, built from whole arrays of variables and constraints."""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError

ABSENT = -1  # in place of a variable that is fixed at 0
MOST_ENTRIES = 3_000_000


class Term(NamedTuple):
    factor: Any
    variables: np.ndarray


def summed(factor: Any, variables: np.ndarray) -> Term:
    """Adds up along the last axis. The other axes number the constraints."""
    return Term(factor, variables)


def times(factor: Any, variables: np.ndarray) -> Term:
    """One variable in each constraint."""
    return Term(np.asarray(factor)[..., None], np.asarray(variables)[..., None])


def refuse_if_too_large(entries: int) -> None:
    if entries > MOST_ENTRIES:
        size = f"about {entries:,} nonzeros, and the limit is {MOST_ENTRIES:,}"
        raise InputError(f"the MILP of this instance is too large to build: it would have {size}; use solver=eea_plus")


class Program:
    """The objective is minimised."""

    def __init__(self) -> None:
        self.column_count = 0
        self.columns: list[np.ndarray] = []  # blocks of [cost, upper bound or whether whole, variable]
        self.bounds: list[np.ndarray] = []  # blocks of [lower or upper, constraint]
        self.lengths: list[np.ndarray] = []  # the matrix by rows, in blocks
        self.indices: list[np.ndarray] = []
        self.factors: list[np.ndarray] = []
        self._blocks: dict[str, np.ndarray] = {}

    def variables(
        self, name: str, exists: np.ndarray, cost: Any = 0, upper: Any = 1, whole: bool = False
    ) -> np.ndarray:
        """The numbers of new variables from 0 to `upper`, in the shape of `exists`."""
        numbers = np.full(exists.shape, ABSENT, np.int32)
        count = int(exists.sum())
        numbers[exists] = self.column_count + np.arange(count)
        self.columns.append(
            np.array([np.broadcast_to(part, exists.shape)[exists] for part in (cost, upper, whole)], float)
        )
        self.column_count += count
        self._blocks[name] = numbers
        return numbers

    def constrain(self, lower: Any, upper: Any, *terms: Term, where: Any = True) -> None:
        """Holds a sum of terms between two bounds. A variable may occur only once in a constraint."""
        parts = [np.broadcast_arrays(*term) for term in terms]
        shape = np.broadcast_shapes(*(factor.shape[:-1] for factor, _ in parts), *map(np.shape, (lower, upper, where)))
        wanted = np.broadcast_to(where, shape)
        factor, index = (
            np.concatenate([np.broadcast_to(array, (*shape, array.shape[-1]))[wanted] for array in arrays], axis=1)
            for arrays in zip(*parts, strict=True)
        )
        counts = (index != ABSENT) & (factor != 0)
        self.bounds.append(np.array([np.broadcast_to(bound, shape)[wanted] for bound in (lower, upper)], float))
        self.lengths.append(counts.sum(axis=1))
        self.indices.append(index[counts])
        self.factors.append(factor[counts])

    def at_most(self, bound: Any, *terms: Term, where: Any = True) -> None:
        self.constrain(-np.inf, bound, *terms, where=where)

    def at_least(self, bound: Any, *terms: Term, where: Any = True) -> None:
        self.constrain(bound, np.inf, *terms, where=where)

    def equal(self, value: Any, *terms: Term, where: Any = True) -> None:
        self.constrain(value, value, *terms, where=where)

    def names(self) -> list[str]:
        """Such as `serves_3_1`, with indices from 0."""
        blocks = self._blocks.items()
        return [
            "_".join(map(str, [name, *place]))
            for name, block in blocks
            for place in np.argwhere(block != ABSENT).tolist()
        ]


def is_set(values: np.ndarray, variables: np.ndarray) -> np.ndarray:
    """Which binary variables are 1 in a solution."""
    return np.asarray((values[variables] > 0.5) & (variables != ABSENT))


def rounds(arcs: np.ndarray, depots: int) -> list[tuple[int, list[int]]]:
    """The depot and the stops of each route in a bool [from site, to site], whose first sites are the depots."""
    routes: list[tuple[int, list[int]]] = []
    following = arcs.argmax(axis=1).tolist()
    for depot, site in np.argwhere(arcs[:depots]).tolist():
        routes.append((depot, []))
        while site >= depots:
            routes[-1][1].append(site - depots)
            site = following[site]
    return routes

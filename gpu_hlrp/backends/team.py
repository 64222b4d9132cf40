"""How the lanes of a team share one item.

All lanes run the same code on the same values, except inside a loop over `lanes` or under `leader`. Only
there may they write, and a `sync` must lie between a write and any other lane's use of that place.
Votes and shuffles (`anyone`, `first`, `tally`, `append`, `total`, `least`) order no memory, so they cannot stand in
for it. A write after another lane's read needs a `sync` too, unless a vote or shuffle between them depends on the
value read.
These bodies are for a team of one. The CUDA back end swaps in the warp's.
"""

import math
import operator
import threading
from typing import Any

from .kernel import device
from .records import filled, leaves_of

LONGEST_ROOT = 1 << 22  # float32 finds a root up to this to within 1
_LOCK = threading.Lock()  # for the simulator's threads


@device
def width() -> int:
    return 1


@device
def lane() -> int:
    return 0


@device
def leader() -> bool:
    return lane() == 0


@device
def lanes(count: int) -> range:
    """This lane's share of range(count)."""
    return range(lane(), count, width())


@device
def sync() -> None:
    return


@device
def total(value: int) -> int:
    return value


@device
def least(value: int) -> int:
    return value


@device
def anyone(flag: bool) -> bool:
    return flag


@device
def first(flag: bool) -> int:
    """The lowest lane whose flag is set, or -1."""
    return 0 if flag else -1


@device
def tally(flag: bool) -> tuple[int, int]:
    """How many lanes below this one have their flag set, and how many in all: the step of a stable filter."""
    return 0, 1 if flag else 0


@device
def append(items: Any, count: int, flag: bool, item: int) -> int:
    """Adds the `item` of each lane whose flag is set to a list, in lane order, and returns the new count.

    The list needs one spare place: writing every time and counting only sometimes spares a CPU a wild branch.
    """
    before, added = tally(flag)
    if width() == 1 or flag:
        items[count + before] = item
    return count + added


@device
def lower(cells: Any, index: int, value: int) -> None:
    """Lowers an int64 cell to `value`, safely against the other lanes."""
    cells[index] = min(cells[index], value)


@device
def fill(cells: Any, value: int) -> None:
    for index in lanes(len(cells)):
        cells[index] = value


@device
def copy(source: Any, target: Any) -> None:
    for index in lanes(len(source)):
        target[index] = source[index]


def private_rows() -> tuple[Any, Any, Any]:
    """Three equal rows of at least 8 int32 in the fastest memory, for this thread alone. Also for solo kernels."""
    return [0] * 8, [0] * 8, [0] * 8


def whole_root(square: int) -> int:
    """The square root, rounded down. Each back end finds it in its own way, and all are exact up to LONGEST_ROOT."""
    return math.isqrt(square)


def lowest_bit(bits: int) -> int:
    """The place of the lowest that is set, which must be among the first 32."""
    return (bits & -bits).bit_length() - 1


def add_atomically(cells: Any, index: int | str, value: Any) -> Any:
    """Adds to an int64 cell, safely against all other threads. Returns what was there before.

    The cell may be a record's field, by its name. One that is a tuple takes a tuple, each of whose integers is added
    atomically by itself.
    """
    with _LOCK:
        before = cells[index]
        cells[index] = filled(before, map(operator.add, leaves_of(before), leaves_of(value)))
        return before


def lower_atomically(cells: Any, index: int, value: int) -> None:
    with _LOCK:
        cells[index] = min(cells[index], value)

"""A key and an index in one integer, so that a single `min` finds both, and ties go to the lowest index."""

from typing import Any

from ..backends.kernel import device

LAST_RESORT = 1 << 32  # added to a distance or a random word, it makes that choice rank last
_INDEX_BITS = 20


@device
def pack(key: Any, index: Any) -> Any:
    """The key must be within ±2**42, and the index from 0 to 2**20 - 1."""
    return key * (1 << _INDEX_BITS) + index


@device
def key_in(packed: int) -> int:
    return packed >> _INDEX_BITS


@device
def index_in(packed: Any) -> Any:
    return packed & ((1 << _INDEX_BITS) - 1)

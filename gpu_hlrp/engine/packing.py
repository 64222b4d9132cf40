"""A key and an index in one integer, so that a single `min` finds both, and ties go to the lowest index."""

from typing import Any

from ..backends.kernel import device

LAST_RESORT = 1 << 32  # added to a distance or a random word, it makes that choice rank last
_INDEX_BITS = 20
LAST_INDEX = (1 << _INDEX_BITS) - 1


@device
def pack(key: Any, index: Any) -> Any:
    """The key must be within ±2**42, and the index from 0 to LAST_INDEX."""
    return key * (1 << _INDEX_BITS) + index


@device
def key_in(packed: Any) -> Any:
    return packed >> _INDEX_BITS


@device
def index_in(packed: Any) -> Any:
    return packed & LAST_INDEX

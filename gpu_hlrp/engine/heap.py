"""A binary heap of items, lowest key first, where `keys[item]` is an item's key. For one lane."""

from typing import Any

from ..backends.kernel import device


@device
def sift(keys: Any, items: Any, place: int, count: int) -> None:
    """Sinks the item at `place` to where it belongs among the first `count`. Equal keys go by item."""
    item = items[place]
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count and _precedes(keys, items[child + 1], items[child]):
            child += 1
        if _precedes(keys, item, items[child]):
            break
        items[place] = items[child]
        place = child
    items[place] = item


@device
def _precedes(keys: Any, one: int, other: int) -> bool:
    return keys[one] < keys[other] or (keys[one] == keys[other] and one < other)


@device
def heapify(keys: Any, items: Any, count: int) -> None:
    for place in range(count // 2 - 1, -1, -1):
        sift(keys, items, place, count)


@device
def pop(keys: Any, items: Any, count: int) -> None:
    """Moves the first item to place count - 1, which leaves the heap."""
    items[0], items[count - 1] = items[count - 1], items[0]
    sift(keys, items, 0, count - 1)


@device
def sort_by(keys: Any, items: Any) -> None:
    count = len(items)
    heapify(keys, items, count)
    for left in range(count, 1, -1):
        pop(keys, items, left)
    for place in range(count // 2):
        items[place], items[count - 1 - place] = items[count - 1 - place], items[place]

"""Where ways through a function meet.

A variable holds a tree of tuples. Its leaves are values, or Python's own objects where they are known.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..records import filled, leaves_of, like
from .arithmetic import flag, integer, is_flag
from .code import FLAG, INTEGER, Block, Code, TranslationError, Value
from .kinds import described, is_tuple

Variables = dict[str, Any]


@dataclass(frozen=True)
class Unusable:
    """Stands for a variable that is not of one kind on all ways here. It is an error only if it is used."""

    reason: str


def fork(code: Code, condition: Value) -> tuple[Block, Block]:
    ways = code.new_block(), code.new_block()
    code.do(f"br {condition}, {ways[0]}, {ways[1]}")
    return ways


def joined(code: Code, arrivals: Sequence[tuple[Block, Any]]) -> Any:
    """Leads open blocks into a new one, and returns what stands there for what each brings: a tree, or variables."""
    blocks, brought = zip(*arrivals, strict=True)
    if len(arrivals) == 1:
        code.block = blocks[0]
        return brought[0]
    meeting = code.new_block()
    if isinstance(brought[0], dict):
        common = (name for name in brought[0] if all(name in variables for variables in brought))
        result = {name: _merged(code, meeting, blocks, [one[name] for one in brought]) for name in common}
    else:
        result = usable(_merged(code, meeting, blocks, brought))
    for block in blocks:
        block.lines.append(f"br {meeting}")
    code.block = meeting
    return result


def usable(tree: Any) -> Any:
    if isinstance(tree, Unusable):
        raise TranslationError(tree.reason)
    return tree


def _merged(code: Code, meeting: Block, blocks: Sequence[Block], trees: Sequence[Any]) -> Any:
    first = trees[0]
    if all(tree is first for tree in trees):
        return first
    if isinstance(first, tuple) and all(type(tree) is type(first) and len(tree) == len(first) for tree in trees):
        parts = [_merged(code, meeting, blocks, parts) for parts in zip(*trees, strict=True)]
        return next((part for part in parts if isinstance(part, Unusable)), None) or like(first, parts)
    if all(type(tree) is type(first) and tree == first for tree in trees):
        return first
    kinds = {_type_of(tree) for tree in trees}
    if None in kinds or (len(kinds) > 1 and kinds != {FLAG, INTEGER}):
        return Unusable(f"the ways here bring things of different kinds: {' and '.join(map(described, trees))}")
    phi = code.new_value(INTEGER if len(kinds) > 1 else str(kinds.pop()))
    entries = [_entry(code, block, tree, phi) for block, tree in zip(blocks, trees, strict=True)]
    meeting.lines.append(f"{phi.name} = phi {phi.type} {', '.join(entries)}")
    return phi


def _type_of(leaf: Any) -> str | None:
    return leaf.type if isinstance(leaf, Value) else FLAG if is_flag(leaf) else INTEGER if type(leaf) is int else None


def _entry(code: Code, block: Block, leaf: Any, phi: Value) -> str:
    code.block = block
    if _type_of(leaf) != phi.type and (_type_of(leaf), phi.type) != (FLAG, INTEGER):
        raise TranslationError(f"a variable changes its kind in a loop, from {described(phi)} to {described(leaf)}")
    return f"[{(flag if phi.type == FLAG else integer)(code, leaf).name}, %{block.name}]"


def unknown(code: Code, tree: Any, *, flags_too: bool) -> Any:
    """With values in place of its constants."""
    if is_tuple(tree):
        return like(tree, [unknown(code, part, flags_too=flags_too) for part in tree])
    return integer(code, tree) if type(tree) is int else flag(code, tree) if flags_too and is_flag(tree) else tree


def values_in(tree: Any) -> list[Value]:
    return [leaf for leaf in leaves_of(tree) if isinstance(leaf, Value)]


def with_values(tree: Any, values: Sequence[Value]) -> Any:
    """In place of its own."""
    supply = iter(values)
    return filled(tree, (next(supply) if isinstance(leaf, Value) else leaf for leaf in leaves_of(tree)))


def _nesting_of(tree: Any) -> Any:
    return (type(tree), *map(_nesting_of, tree)) if isinstance(tree, tuple) else None


class Loop:
    """Opens the head of a loop, in which the `changing` variables are unknown."""

    def __init__(self, code: Code, variables: Variables, changing: list[str]) -> None:
        self._code = code
        self._first = {name: unknown(code, variables[name], flags_too=True) for name in changing if name in variables}
        self._carried = {
            name: with_values(tree, [code.new_value(value.type) for value in values_in(tree)])
            for name, tree in self._first.items()
        }
        self.variables = variables | self._carried
        self.continues: list[tuple[Block, Variables]] = []
        self.exits: list[tuple[Block, Variables]] = []
        self._before, self._head = code.block, code.new_block()
        code.do(f"br {self._head}")
        code.block = self._head

    def close(self, last: Variables | None) -> None:
        """Goes round again from the current block with these variables, unless there are none."""
        code = self._code
        ways = [(self._before, self._first), *([] if last is None else [(code.block, last)])]
        for name, carried in self._carried.items():
            if isinstance(carried, Unusable):
                continue
            trees = [usable(way[name]) for _, way in ways]
            if _nesting_of(trees[-1]) != _nesting_of(carried):
                raise TranslationError(f"{name} changes its kind in a loop")
            for phi, *leaves in zip(leaves_of(carried), *map(leaves_of, trees), strict=True):
                if isinstance(phi, Value):
                    entries = [_entry(code, block, leaf, phi) for (block, _), leaf in zip(ways, leaves, strict=True)]
                    self._head.lines.insert(0, f"{phi.name} = phi {phi.type} {', '.join(entries)}")
                elif leaves[-1] != phi:
                    raise TranslationError(f"{name} changes its kind in a loop")
        if last is not None:
            ways[1][0].lines.append(f"br {self._head}")

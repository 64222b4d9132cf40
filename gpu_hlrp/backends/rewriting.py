"""Rewrites a kernel function's source before Numba sees it, in two ways.

Indices become unsigned. Numba would otherwise test every one for Python's wraparound, which doubles the instructions
of a tight loop and stops vectorising; casting by hand would bury the kernels in casts.

Branches for an optional part of the tables go where that part is absent, so they cost no time to run or to compile.
"""

import ast
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from .kernel import OPTIONAL_PARTS

_CAST = "_unsigned"


class _UnsignedIndices(ast.NodeTransformer):
    def visit_Subscript(self, node: ast.Subscript) -> ast.Subscript:
        self.generic_visit(node)
        if isinstance(node.slice, ast.Tuple):
            node.slice.elts = [self._cast(index) for index in node.slice.elts]
        else:
            node.slice = self._cast(node.slice)
        return node

    @staticmethod
    def _cast(index: ast.expr) -> ast.expr:
        if isinstance(index, ast.Slice | ast.Constant):
            return index
        return ast.Call(ast.Name(_CAST, ast.Load()), [index], [])


class _KnownBranches(ast.NodeTransformer):
    """Handles `if test(...)` and `a if test(...) else b`, also after `not` and as the first operand of `and`."""

    def __init__(self, answers: dict[str, bool]) -> None:
        self._answers = answers

    def _known(self, test: ast.expr) -> bool | ast.expr:
        match test:
            case ast.Call(func=ast.Name(id=name)) if name in self._answers:
                return self._answers[name]
            case ast.UnaryOp(op=ast.Not(), operand=operand) if isinstance(known := self._known(operand), bool):
                return not known
            case ast.BoolOp(op=ast.And(), values=[first, *rest]) if isinstance(known := self._known(first), bool):
                return known and (ast.BoolOp(ast.And(), rest) if rest[1:] else rest[0])
        return test

    def visit_If(self, node: ast.If | ast.IfExp) -> Any:
        self.generic_visit(node)
        known = self._known(node.test)
        if isinstance(known, bool):
            return (node.body if known else node.orelse) or ast.Pass()
        node.test = known
        return node

    visit_IfExp = visit_If


def rewritten(function: Callable[..., Any], unsigned: type, argument_types: tuple[Any, ...]) -> Callable[..., Any]:
    return _rewritten(function, unsigned, _named_tuples_in(argument_types) & frozenset(OPTIONAL_PARTS.values()))


def _named_tuples_in(numba_types: Any) -> frozenset[type]:
    tuples = [kind for kind in numba_types if hasattr(kind, "instance_class") and hasattr(kind, "types")]
    return frozenset(kind.instance_class for kind in tuples).union(*(_named_tuples_in(kind.types) for kind in tuples))


@cache
def _rewritten(function: Callable[..., Any], unsigned: type, parts: frozenset[type]) -> Callable[..., Any]:
    lines, first_line = inspect.getsourcelines(function)
    module = ast.increment_lineno(ast.parse("".join(lines)), first_line - 1)
    definition = module.body[0]
    assert isinstance(definition, ast.FunctionDef)
    definition.decorator_list = []
    _KnownBranches({name: part in parts for name, part in OPTIONAL_PARTS.items()}).visit(definition)
    definition.body = [_UnsignedIndices().visit(statement) for statement in definition.body]
    namespace = {**function.__globals__, _CAST: unsigned}
    exec(compile(ast.fix_missing_locations(module), function.__code__.co_filename, "exec"), namespace)
    return namespace[function.__name__]

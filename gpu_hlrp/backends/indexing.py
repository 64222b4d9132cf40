"""Tells Numba that kernels never use a negative index.

Numba would otherwise test every signed index for Python's wraparound. That doubles the instructions of a
tight loop and stops vectorising; casting by hand would bury the kernels in casts.
"""

import ast
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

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


@cache
def with_unsigned_indices(function: Callable[..., Any], unsigned: type) -> Callable[..., Any]:
    lines, first_line = inspect.getsourcelines(function)
    module = ast.increment_lineno(ast.parse("".join(lines)), first_line - 1)
    definition = module.body[0]
    assert isinstance(definition, ast.FunctionDef)
    definition.decorator_list = []
    definition.body = [_UnsignedIndices().visit(statement) for statement in definition.body]
    namespace = {**function.__globals__, _CAST: unsigned}
    exec(compile(ast.fix_missing_locations(module), function.__code__.co_filename, "exec"), namespace)
    return namespace[function.__name__]

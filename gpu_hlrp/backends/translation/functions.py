"""Translates statements, and each function once for each kind of arguments that it is called with."""

import ast
import inspect
import linecache
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from ..kernel import FUNCTIONS
from .arithmetic import chosen, combined, truth
from .built_ins import Range
from .code import Block, Code, Module, TranslationError, Value
from .expressions import Expressions
from .flow import Loop, Variables, fork, joined, unknown, values_in, with_values
from .kinds import OneShot, described, entries, is_tuple
from .memory import ArrayAt, indexed, load, store
from .operators import OPERATORS


def call(code: Code, function: Any, given: Sequence[Any], keywords: dict[str, Any]) -> Any:
    """Flags stay constants in the function called, and so do the constants that it returns."""
    arguments = unknown(code, _in_order(function, given, keywords), flags_too=False)
    key = function, _form_of(arguments)
    if key not in code.module.translated:
        code.module.translated[key] = _translate(code.module, function, arguments)
    callee = code.module.translated[key]
    code.shared |= callee.shared
    instruction = f"call {callee.result_type} @{callee.name}({_listed(*values_in(arguments), *callee.shared)})"
    whole = code.get(callee.result_type, instruction)
    parts = [code.get(one.type, f"extractvalue {whole}, {at}") for at, one in enumerate(values_in(callee.result))]
    return with_values(callee.result, parts)


def _in_order(function: Any, given: Sequence[Any], keywords: dict[str, Any]) -> tuple[Any, ...]:
    """An argument for each parameter."""
    if function not in FUNCTIONS:
        name = getattr(function, "__name__", None) or described(function)
        raise TranslationError(f"{name} is not a device function, nor a built-in that kernels have")
    signature = _signature_of(function)
    if not keywords and len(given) == function.__code__.co_argcount == len(signature.parameters):
        return tuple(given)
    try:
        bound = signature.bind(*given, **keywords)
    except TypeError as error:
        raise TranslationError(f"the call of {function.__name__} does not fit it: {error}") from None
    bound.apply_defaults()
    return tuple(bound.arguments.values())


@cache
def _signature_of(function: FunctionType) -> inspect.Signature:
    if function.__code__.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS):
        raise TranslationError(f"{function.__name__} cannot have parameters with * or **; pass a tuple")
    return inspect.signature(function)


def _listed(*values: Value) -> str:
    return ", ".join(map(str, values))


def _form_of(tree: Any) -> Any:
    if isinstance(tree, tuple):
        return type(tree), *map(_form_of, tree)
    return tree.type if isinstance(tree, Value) else (tree,)


@dataclass(frozen=True)
class _Translated:
    name: str
    result: Any
    result_type: str
    shared: dict[Value, None]


def _translate(module: Module, function: Any, arguments: tuple[Any, ...]) -> _Translated:
    code, definitions = Code(module), _definitions_in(function.__code__.co_filename)
    if not (definition := definitions.get(function.__code__.co_firstlineno)):
        raise TranslationError(f"{function.__name__} must be defined in a file, at its top level or in a class there")
    parameters = [code.new_value(value.type) for value in values_in(arguments)]
    names = _signature_of(function).parameters
    body = _Statements(code, function, dict(zip(names, with_values(arguments, parameters), strict=True)))
    try:
        if body.run(definition.body):
            body.returns.append((code.block, None))
        if not body.returns:
            raise TranslationError("a loop never ends")
        result = joined(code, body.returns)
    except (TypeError, AttributeError, ValueError, KeyError, IndexError) as error:
        raise TranslationError(f"{error}\n  in {function.__name__}, {code.place}") from None
    whole = Value(f"{{{', '.join(value.type for value in values_in(result))}}}", "undef")
    for place, value in enumerate(values_in(result)):
        whole = code.get(whole.type, f"insertvalue {whole}, {value}, {place}")
    code.do(f"ret {whole}")
    name = f"{function.__name__}_{len(module.translated)}"
    code.define(f"internal {whole.type} @{name}({_listed(*parameters, *code.shared)}) {module.target.attributes}")
    return _Translated(name, result, whole.type, code.shared)


@cache
def _definitions_in(file: str) -> dict[int, ast.FunctionDef]:
    """By their first lines."""
    statements = ast.parse("".join(linecache.getlines(file))).body
    statements += [inner for one in statements if isinstance(one, ast.ClassDef) for inner in one.body]
    functions = (one for one in statements if isinstance(one, ast.FunctionDef))
    return {min([one.lineno, *(mark.lineno for mark in one.decorator_list)]): one for one in functions}


@cache
def _assigned_in(loop: ast.stmt) -> list[str]:
    names = (node for node in ast.walk(loop) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store))
    return sorted({name.id for name in names})


class _Statements(Expressions):
    """Its methods return whether the way goes on after the statement."""

    def __init__(self, code: Code, function: FunctionType, variables: Variables) -> None:
        super().__init__(code, function, variables)
        self.returns: list[tuple[Block, Any]] = []
        self._loops: list[Loop | None] = []  # None for one that is unrolled
        self._file = Path(function.__code__.co_filename).name

    def call_function(self, function: FunctionType, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        return call(self.code, function, arguments, keywords)

    def run(self, statements: list[ast.stmt]) -> bool:
        return all(map(self._run, statements))

    def _run(self, statement: ast.stmt) -> bool:
        code = self.code
        code.place = f"{self._file}:{statement.lineno}"
        match statement:
            case ast.Assign(targets, value):
                result = self.value(value)
                for target in targets:
                    self.assign(target, result)
            case ast.AugAssign(ast.Name() as target, operation, value) if type(operation) in OPERATORS:
                self.assign(target, self.operated(operation, self.value(target), self.value(value)))
            case ast.AugAssign(ast.Attribute() | ast.Subscript() as target, operation, value) if (
                type(operation) in OPERATORS
            ):
                place = self.place(target)
                store(code, place, self.operated(operation, load(code, place), self.value(value)))
            case ast.Expr(value):
                self.value(value)
            case ast.Pass():
                pass
            case ast.If():
                return self._if(statement)
            case ast.For(orelse=[]):
                return self._for(statement)
            case ast.While(orelse=[]):
                loop = self._open(statement, [])
                return self._close(loop, self._stays(loop, self.value(statement.test)) and self.run(statement.body))
            case ast.For() | ast.While():
                raise TranslationError("a loop cannot have an else")
            case ast.Return(value):
                result = value and self.value(value)
                self.returns.append((code.block, result))
                return False
            case ast.Break() | ast.Continue():
                if not (inner := self._loops[-1]):
                    raise TranslationError(f"a loop over a tuple is unrolled, and cannot {ast.unparse(statement)}")
                (inner.exits if isinstance(statement, ast.Break) else inner.continues).append(self._here())
                return False
            case _:
                raise TranslationError(f"kernels cannot use {ast.unparse(statement).splitlines()[0]}")
        return True

    def _here(self) -> tuple[Block, Variables]:
        return self.code.block, dict(self.variables)

    def _meet(self, arrivals: list[tuple[Block, Variables]]) -> bool:
        if arrivals:
            self.variables = joined(self.code, arrivals)
        return bool(arrivals)

    def _if(self, statement: ast.If) -> bool:
        code = self.code
        if isinstance(condition := truth(code, self.value(statement.test)), bool):
            return self.run(statement.body if condition else statement.orelse)
        before, arrivals = self.variables, []
        for block, branch in zip(fork(code, condition), (statement.body, statement.orelse), strict=True):
            code.block, self.variables = block, dict(before)
            if self.run(branch):
                arrivals.append(self._here())
        return self._meet(arrivals)

    def _for(self, statement: ast.For) -> bool:
        code, items = self.code, self.value(statement.iter)
        if is_tuple(items) or isinstance(items, OneShot):
            return self._unrolled(statement, entries(code, items))
        if not isinstance(items, ArrayAt | Range):
            raise TranslationError(f"a loop must run over a range, an array or a tuple, not {described(items)}")
        start, stop, step = Range(0, items.shape[0], 1) if isinstance(items, ArrayAt) else items
        counter = f"counter {len(self._loops)}"
        self.variables[counter] = start
        loop = self._open(statement, [counter])
        number = self.variables[counter]
        ahead = (combined(code, comparison, number, stop) for comparison in (operator.gt, operator.lt))
        self._stays(loop, chosen(code, combined(code, operator.lt, step, 0), *ahead))
        self.assign(statement.target, load(code, indexed(code, items, (number,))) if type(items) is ArrayAt else number)
        self.variables[counter] = combined(code, operator.add, number, step)
        return self._close(loop, self.run(statement.body))

    def _unrolled(self, statement: ast.For, items: tuple[Any, ...]) -> bool:
        self._loops.append(None)
        goes_on = True
        for item in items:
            self.assign(statement.target, item)
            if not (goes_on := self.run(statement.body)):
                break
        self._loops.pop()
        return goes_on

    def _open(self, statement: ast.stmt, hidden: list[str]) -> Loop:
        loop = Loop(self.code, self.variables, [*_assigned_in(statement), *hidden])
        self.variables = dict(loop.variables)
        self._loops.append(loop)
        return loop

    def _stays(self, loop: Loop, test: Any) -> bool:
        if isinstance(condition := truth(self.code, test), Value):
            self.code.block, outside = fork(self.code, condition)
            loop.exits.append((outside, dict(self.variables)))
        elif not condition:
            loop.exits.append(self._here())
        return condition is not False

    def _close(self, loop: Loop, reaches_the_end: bool) -> bool:
        self._loops.pop()
        repeats = self._meet([*loop.continues, *([self._here()] if reaches_the_end else [])])
        loop.close(self.variables if repeats else None)
        return self._meet(loop.exits)

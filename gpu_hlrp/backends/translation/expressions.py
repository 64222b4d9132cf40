"""Translates expressions."""

import ast
import builtins
import inspect
import operator
from abc import ABC, abstractmethod
from collections import ChainMap
from collections.abc import Callable
from functools import partial, reduce
from types import FunctionType, MethodType
from typing import Any

from .arithmetic import chosen, combined, negation, truth
from .built_ins import BUILT_INS
from .code import Code, Primitive, TranslationError, Value
from .flow import Variables, fork, joined, usable
from .kinds import Reference, described, entries, is_tuple, number
from .memory import ArrayAt, ListAt, RecordAt, TupleAt, element_of, field_of, indexed, inside, load, part_of, store
from .operators import OPERATORS, applied


class Expressions(ABC):
    def __init__(self, code: Code, function: FunctionType, variables: Variables) -> None:
        self.code, self.variables = code, variables
        self._own_names = function.__code__.co_varnames + function.__code__.co_cellvars
        self._outer = ChainMap(function.__globals__, vars(builtins))

    @abstractmethod
    def call_function(self, function: FunctionType, arguments: list[Any], keywords: dict[str, Any]) -> Any: ...

    def value(self, node: ast.expr) -> Any:
        code = self.code
        match node:
            case ast.Name(name) if name in self.variables:
                return usable(self.variables[name])
            case ast.Name(name) if name in self._own_names or name not in self._outer:
                raise TranslationError(f"{name} is not set on every way here")
            case ast.Name(name):
                return self._outer[name]
            case ast.Constant(constant):
                return constant
            case ast.Attribute() | ast.Subscript():
                if isinstance(place := self.place(node), MethodType):  # which would hide its owner's values
                    raise TranslationError(f"the method {ast.unparse(node)} can only be called")
                return load(code, place)
            case ast.Call(callee, arguments, keywords) if all(one.arg for one in keywords):
                function = self.place(callee) if isinstance(callee, ast.Attribute) else self.value(callee)
                given = [self.value(one) for one in arguments]
                return self._call(function, given, {str(one.arg): self.value(one.value) for one in keywords})
            case ast.BinOp(left, operation, right) if type(operation) in OPERATORS:
                return self.operated(operation, self.value(left), self.value(right))
            case ast.Compare(left, operations, others):
                return self._chain(self.value(left), operations, others)
            case ast.Tuple(parts):
                return tuple(map(self.value, parts))
            case ast.IfExp(test, first, second):
                return self._either(self.value(test), partial(self.value, first), partial(self.value, second))
            case ast.BoolOp(operation, operands):
                return self._short_circuit(isinstance(operation, ast.And), operands)
            case ast.UnaryOp(ast.Not(), operand):
                return negation(code, self.value(operand))
            case ast.UnaryOp(ast.USub() | ast.Invert() as sign, operand):
                return applied(code, operator.sub, 0 if isinstance(sign, ast.USub) else -1, self.value(operand))
            case ast.Slice(first, end, None):
                return slice(first and self.value(first), end and self.value(end))
            case ast.Slice():
                raise TranslationError("a slice cannot have a step")
            case ast.GeneratorExp():
                raise TranslationError("kernels cannot use a generator; put it in square brackets")
            case ast.ListComp(element, [ast.comprehension(target, items, [])]):
                return self._each(element, target, self.value(items))
        raise TranslationError(f"kernels cannot use {ast.unparse(node)}")

    def operated(self, operation: ast.operator, left: Any, right: Any) -> Any:
        """A named tuple may have its own method for an operator."""
        function = OPERATORS[type(operation)]
        method = getattr(type(left), f"__{function.__name__.rstrip('_')}__", None) if is_tuple(left) else None
        if isinstance(method, FunctionType):
            return self.call_function(method, [left, right], {})
        return applied(self.code, function, left, right)

    def place(self, node: ast.Attribute | ast.Subscript) -> Any:
        """Where it is stored; see `load`."""
        code, owner = self.code, self.value(node.value)
        if isinstance(node, ast.Attribute):
            return self._attribute(owner, node.attr)
        index = self.value(node.slice)
        if isinstance(owner, ArrayAt):
            return indexed(code, owner, index if is_tuple(index) else (index,))
        if isinstance(owner, ListAt):
            return element_of(code, owner, index)
        if not is_tuple(owner):
            raise TranslationError(f"{ast.unparse(node.value)} cannot be indexed, since it is {described(owner)}")
        return self._entry(owner, index)

    def assign(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name(name):
                self.variables[name] = value
            case ast.Tuple(targets) if not any(isinstance(one, ast.Starred) for one in targets):
                if len(parts := entries(self.code, value)) != len(targets):
                    raise TranslationError(f"{described(parts)} cannot be unpacked into {ast.unparse(target)}")
                for one, part in zip(targets, parts, strict=True):
                    self.assign(one, part)
            case ast.Attribute() | ast.Subscript():
                store(self.code, self.place(target), value)
            case _:
                raise TranslationError(f"kernels cannot assign this to {ast.unparse(target)}")

    def _entry(self, items: tuple[Any, ...], index: Any) -> Any:
        code = self.code
        if isinstance(index, slice):
            if isinstance(index.start, Value) or isinstance(index.stop, Value):
                raise TranslationError("the bounds of a tuple's slice must be constants")
            return items[index]
        if not isinstance(number(index), Value):
            return items[index]
        index, entry = inside(code, index, len(items)), items[0]
        for place, other in enumerate(items[1:], 1):
            entry = chosen(code, combined(code, operator.eq, index, place), other, entry)
        return entry

    def _attribute(self, owner: Any, name: str) -> Any:
        if isinstance(owner, RecordAt):
            if name in owner.layout.named:
                return field_of(self.code, owner, name)
            return _member(owner, owner.layout.kind, name)
        if isinstance(owner, TupleAt):
            if name in owner.type.kind._fields:
                return part_of(self.code, owner, owner.type.kind._fields.index(name))
            return _member(owner, owner.type.kind, name)
        if isinstance(owner, Value | Reference) and (type(owner), name) != (ArrayAt, "shape"):
            raise TranslationError(f"kernels cannot use .{name} of {described(owner)}")
        if is_tuple(owner) and name not in getattr(owner, "_fields", ()):
            return _member(owner, type(owner), name)
        return getattr(owner, name)

    def _call(self, function: Any, arguments: list[Any], keywords: dict[str, Any]) -> Any:
        if isinstance(function, MethodType):
            if function.__name__ == "_replace" and is_tuple(function.__self__):
                return function(*arguments, **keywords)
            function, arguments = function.__func__, [function.__self__, *arguments]
        named, function = function, self.code.target.replacements.get(function) or BUILT_INS.get(function, function)
        if isinstance(function, Primitive):
            try:
                return function.write(self.code, *arguments, **keywords)
            except TypeError as error:
                if isinstance(error, TranslationError):
                    raise
                name = getattr(named, "__name__", None) or function.write.__name__
                raise TranslationError(f"kernels cannot call {name} with these arguments ({error})") from None
        if isinstance(function, type) and issubclass(function, tuple):
            return function(*arguments, **keywords)
        return self.call_function(function, arguments, keywords)

    def _either(self, test: Any, first: Callable[[], Any], second: Callable[[], Any]) -> Any:
        code = self.code
        if isinstance(condition := truth(code, test), bool):
            return first() if condition else second()
        arrivals = []
        for block, branch in zip(fork(code, condition), (first, second), strict=True):
            code.block = block
            result = branch()
            arrivals.append((code.block, result))
        return joined(code, arrivals)

    def _short_circuit(self, is_and: bool, operands: list[ast.expr]) -> Any:
        first = self.value(operands[0])
        if not operands[1:]:
            return first
        rest = partial(self._short_circuit, is_and, operands[1:])
        if isinstance(first, Value) and is_and:  # so that `and` with a constant False is a constant
            return self._either(first, rest, lambda: False)
        return self._either(first, rest, lambda: first) if is_and else self._either(first, lambda: first, rest)

    def _chain(self, left: Any, operations: list[ast.cmpop], others: list[ast.expr]) -> Any:
        code, right = self.code, self.value(others[0])
        match operations[0]:
            case ast.Is() | ast.IsNot() as operation:
                if left is not None and right is not None:
                    raise TranslationError("kernels can use `is` only with None; compare with ==")
                holds = (left is right) == isinstance(operation, ast.Is)
            case ast.In():
                holds = self._is_among(left, right)
            case ast.NotIn():
                holds = negation(code, self._is_among(left, right))
            case operation:
                holds = applied(code, OPERATORS[type(operation)], left, right)
        if not others[1:]:
            return holds
        return self._either(holds, partial(self._chain, right, operations[1:], others[1:]), lambda: False)

    def _is_among(self, value: Any, items: Any) -> Any:
        matches = [applied(self.code, operator.eq, value, one) for one in entries(self.code, items)]
        return reduce(partial(combined, self.code, operator.or_), matches or [False])

    def _each(self, element: ast.expr, target: ast.expr, items: Any) -> tuple[Any, ...]:
        outer, results = self.variables, []
        for item in entries(self.code, items):
            self.variables = dict(outer)
            self.assign(target, item)
            results.append(self.value(element))
        self.variables = outer
        return tuple(results)


def _member(owner: Any, kind: type, name: str) -> Any:
    """What a record or tuple has from its class."""
    member, declared = getattr(kind, name), inspect.getattr_static(kind, name)
    if isinstance(declared, property):
        raise TranslationError(f"kernels cannot use the property {name}; make it a device method")
    return MethodType(member, owner) if isinstance(declared, FunctionType) else member

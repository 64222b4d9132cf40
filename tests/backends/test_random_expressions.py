"""A random expression gives Python's value when compiled. Or it breaks a rule of kernels, and is refused or caught."""

import sys
from importlib import import_module
from random import Random
from typing import NamedTuple

import numpy as np
import pytest

from gpu_hlrp.backends import Hardware
from gpu_hlrp.backends.arguments import signature_of
from gpu_hlrp.backends.cpu.compiler import CpuCompiler
from gpu_hlrp.backends.translation.code import TranslationError

EXPRESSIONS, INPUTS, DEPTH = 400, 30, 3
FAULTS = ArithmeticError, IndexError, ValueError

ROW = [5, -3, 0, 1 << 40, 2, -1]
SMALL = [0, 0, 1, 1, 2, 3, 4, 5, 8, -1, -2, -7]
EDGES = [31, 63, 64, 1 << 32, -1 << 31, 3 << 60, (1 << 63) - 1, -1 << 63]
LEAVES = [*"aabbcc", "(a < b)", "0", "1", "2", "3", "8", "(-1)", "(-4)", "True", "False"]
# The oracle checks what stands between ‹ and › as a shift count, and between « and » as an index.
FORMS = [
    *(f"{{}} {sign} {{}}" for sign in ("+", "-", "*", "//", "%", "&", "|", "^", "and", "or")),
    *(f"{{}} {sign} {{}}" for sign in ("+", "*", "//", "%", "==", "!=", "<", "<=", ">", ">=")),
    *("{} << ‹{}›", "{} >> ‹{}›", "-{}", "~{}", "not {}", "{} if {} else {}", "{} < {} <= {}", "{} and {} or {}"),
    *("abs({})", "int({})", "min({}, {})", "max(({}, {}, {}))", "sum(({}, {}))", "any(({}, {}))"),
    *("{} in ({}, {})", "{} not in ({}, {})", "({}, {}, {})[«{}»]", "sum([one & {} for one in ({}, {})])"),
    *("row[«{}»]", "row[«{}»:][«{}»]", "len(row[:«{}»])", "len(row[«{}»:«{}»])", "turns({}, {}, {})"),
]
HEAD = """from gpu_hlrp.backends.kernel import device, solo_kernel
@device
def turns(start, stop, step):
    total = 0
    for number in range(start % 19 - 9, stop % 19 - 9, step % 7 - 3):
        total = 3 * total + number
    return total
"""
KERNEL = """@solo_kernel
def expression_{}(item, tables, out, step):
    case, row = tables[0][step + item], tables[1]
    a, b, c = case[1], case[2], case[3]
    out[item] = {}
"""


def within(value, least, most):
    if not least <= value <= most:
        raise ValueError(value)
    return value


def remainder(dividend, divisor):
    """The hardware finds the quotient too."""
    within(dividend // divisor, -(2**63), 2**63 - 1)
    return dividend % divisor


class Expression(NamedTuple):
    source: str
    oracles: list  # of its parts, and last its own: the same source, but it raises where a rule of kernels is broken


def random_expression(random, depth):
    if not depth or random.random() < 0.4 * (depth < DEPTH):
        leaf = random.choice(LEAVES)
        return Expression(leaf, [leaf])
    form = random.choice(FORMS)
    parts = [random_expression(random, depth - 1) for _ in range(form.count("{}"))]
    plain = form.translate(dict.fromkeys(map(ord, "‹›«»")))
    strict = form.translate(str.maketrans({"‹": "within(", "›": ", 0, 63)", "«": "within(", "»": ", 0, 2**63)"}))
    strict = "remainder({}, {})" if form == "{} % {}" else strict
    oracle = f"within({strict.format(*(part.oracles[-1] for part in parts))}, -2**63, 2**63 - 1)"
    source = f"({plain.format(*(part.source for part in parts))})"
    return Expression(source, [*(one for part in parts for one in part.oracles), oracle])


class Trial:
    """The expressions that translate are all in one kernel, whose cases are an expression's number and its inputs."""

    def __init__(self, folder):
        random = Random(1)
        self.expressions = [random_expression(random, DEPTH) for _ in range(EXPRESSIONS)]
        self.inputs = [[random.choice(SMALL + EDGES * (turn % 2)) for _ in "abc"] for turn in range(INPUTS)]
        self.inputs.append([-1 << 63, -1, -1])
        kernels = "".join(KERNEL.format(number, one.source) for number, one in enumerate(self.expressions))
        (folder / "random_kernels.py").write_text(HEAD + kernels)
        self.module = import_module("random_kernels")
        self.refused = list(filter(self._is_refused, range(EXPRESSIONS)))
        taken = [number for number in range(EXPRESSIONS) if number not in self.refused]
        calls = (f"    if which == {number}: expression_{number}(item, tables, out, step)\n" for number in taken)
        start = "@solo_kernel\ndef every(item, tables, out, step):\n    which = tables[0][step + item, 0]\n"
        (folder / "random_kernel.py").write_text(f"from random_kernels import *\n{start}{''.join(calls)}")
        self.kernel = import_module("random_kernel").every
        self.outcomes = {
            (number, *inputs): outcome
            for number in taken
            for inputs, outcome in zip(self.inputs, self.outcomes_of(self.expressions[number].oracles[-1]), strict=True)
        }

    def _is_refused(self, number):
        signature = signature_of((np.zeros((1, 4), np.int64), np.array(ROW)), np.array(ROW), 0)
        try:
            CpuCompiler("", "", False).translate(getattr(self.module, f"expression_{number}"), signature)
        except TranslationError:
            return True
        return False

    def in_python(self, source):
        names = {"row": ROW, "within": within, "remainder": remainder, "turns": self.module.turns}
        return eval(f"lambda a, b, c: {source}", names)

    def outcomes_of(self, oracle):
        """None for a fault."""
        function = self.in_python(oracle)
        return [outcome_of(function, *inputs) for inputs in self.inputs]

    def bound(self, backend, cases):
        out = backend.upload(np.zeros(len(cases), np.int64))
        return backend.bind(self.kernel, backend.upload((np.array(cases), np.array(ROW))), out), out


def outcome_of(function, *arguments):
    try:
        return function(*arguments)
    except FAULTS:
        return None


@pytest.fixture(scope="module")
def trial(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder := tmp_path_factory.mktemp("kernels"))
        yield Trial(folder)
    del sys.modules["random_kernel"], sys.modules["random_kernels"]


def test_an_expression_is_refused_only_for_a_part_that_always_fails(trial):
    for number in trial.refused:
        source, oracles = trial.expressions[number]
        assert any(set(trial.outcomes_of(oracle)) == {None} for oracle in oracles), source
    assert 0 < len(trial.refused) < EXPRESSIONS // 4


@pytest.mark.parametrize("hardware", ["cpu", pytest.param("cuda", marks=pytest.mark.gpu)])
def test_an_expression_within_the_rules_gives_pythons_value(trial, hardware, monkeypatch):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "0")
    cases = [case for case, outcome in trial.outcomes.items() if outcome is not None]
    backend = Hardware(hardware, 1).open()
    with backend.active():
        launch, out = trial.bound(backend, cases)
        launch(len(cases), 0)
        for case, value in zip(cases, backend.download(out).tolist(), strict=True):
            assert value == trial.outcomes[case], (trial.expressions[case[0]].source, case[1:])
    assert len(cases) > len(trial.outcomes) // 2


def test_under_checks_an_expression_gives_pythons_value_or_an_error(trial, monkeypatch):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    backend, caught = Hardware("cpu", 1).open(), set()
    with backend.active():
        launch, out = trial.bound(backend, list(trial.outcomes))
        for step, ((number, *inputs), outcome) in enumerate(trial.outcomes.items()):
            source = trial.expressions[number].source
            try:
                launch(1, step)
            except FAULTS as error:
                assert outcome is None, (source, inputs, error)
                caught.add(type(error))
            else:  # the oracle is stricter than need be, as with a constant index from the end of a tuple
                assert out[0] == (trial.in_python(source)(*inputs) if outcome is None else outcome), (source, inputs)
    assert caught == {IndexError, OverflowError, ValueError, ZeroDivisionError}

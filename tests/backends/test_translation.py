"""A kernel means the same compiled as it does in Python."""

import re
import sys
from importlib import import_module
from typing import NamedTuple

import numpy as np
import pytest

from gpu_hlrp.backends import Hardware, team
from gpu_hlrp.backends.kernel import device, solo_kernel, team_kernel
from gpu_hlrp.backends.records import Int32, Ints, Record, Table, fixed, layout_of, sized
from gpu_hlrp.backends.translation.code import TranslationError

RESULTS = 24


class Pair(NamedTuple):
    low: int
    high: int

    @device
    def width(self):
        return self.high - self.low


class Given(NamedTuple):
    numbers: np.ndarray
    narrow: np.ndarray
    flags: np.ndarray
    weights: tuple
    absent: None


def results_of(hardware, kernel, tables, state, count):
    backend = Hardware(hardware, 2).open()
    with backend.active():
        state = backend.upload(state)
        backend.bind(kernel, backend.upload(tables), state)(count, 3)
        return backend.download(state.words if isinstance(state, Table) else state).tolist()


def given(count=400):
    random = np.random.default_rng(1)
    numbers = random.integers(-9, 10, (count, 2)) << random.choice([0, 0, 3, 27], (count, 2))
    narrow = random.integers(0, 1 << 16, (count, 9)).astype(np.uint16)
    return Given(numbers, narrow, random.random(count) < 0.5, (Pair(1, 4), Pair(-7, 2)), None)


@device
def _scaled(number, by=3, *, plus=False):
    return number * by + plus


@solo_kernel
def operators(item, tables, out, step):
    a, b, is_set, row = tables.numbers[item, 0], tables.numbers[item, 1], tables.flags[item], out[item]
    row[0], row[1] = (a // b, a % b) if b else (0, 0)
    row[2], row[3], row[4], row[5] = a // 8, a % 8, a // -3, a % -4
    row[6], row[7], row[8] = a * b - (a ^ b), a >> step | b << 2 & ~a, -abs(a) + min(a, b, 2) * max((a, b))
    row[9], row[10], row[11] = a and b, a or b, not a
    row[12], row[13], row[14] = -3 <= a < b, is_set + (a == b) + ~is_set, (is_set ^ (a > 0)) & (b != 0)
    row[15], row[16] = a in (1, b, -2), (a, b, 5)[item % 3]
    row[17] = tables.narrow[item, 0] - tables.narrow[item, 1] * tables.narrow[item, 2]
    row[18] = sum([weight.width() * a for weight in tables.weights]) + any((a > 0, b))
    row[19] = tables.absent.anything if tables.absent is not None else Pair(a, b)._replace(low=1).width()
    row[20] = is_set if a > b else a
    row[21] = (a not in Pair(1, b)) + 2 * (a in (a, b)[2:]) + 4 * (None is tables.absent) + 8 * (a, b)[-1]
    row[22], row[23] = _scaled(a) + _scaled(b, plus=a), _scaled(plus=1, by=b, number=a)


class Span(NamedTuple):
    low: int
    high: int

    @device
    def __add__(self, other):
        return Span(min(self.low, other.low), max(self.high, other.high))


@solo_kernel
def spanned(item, tables, out, step):
    span = Span(tables.numbers[item, 0], tables.numbers[item, 0]) + Span(step, step)
    span += Span(tables.numbers[item, 1], tables.numbers[item, 1])
    out[item, 0], out[item, 1] = span


def test_a_named_tuple_may_have_its_own_operator():
    tables = given(20)
    expected = [[min(*row, 3), max(*row, 3)] for row in tables.numbers.tolist()]
    assert results_of("cpu", spanned, tables, np.zeros((20, 2), np.int64), 20) == expected


@solo_kernel
def listed(item, tables, out, step):
    own = tables[item % len(tables)]
    out[item, 0], out[item, 1] = own.numbers[-1 % len(own.numbers), 1], own.weights[1].width() + len(tables)


def test_a_list_holds_tables_of_one_type_and_any_size():
    tables = [given(count)._replace(weights=(Pair(0, 1), Pair(2, count))) for count in (3, 5, 9)]
    expected = [[own.numbers[-1, 1], len(own.numbers) + 1] for own in tables] * 2
    for hardware in ("numpy", "cpu"):
        assert results_of(hardware, listed, tables, np.zeros((6, 2), np.int64), 6) == expected


@device
def _first_above(entries, limit):
    for place in range(len(entries)):
        if entries[place] > limit:
            return place, True
    return -1, False


@solo_kernel
def control(item, tables, out, step):
    a, b, row = tables.numbers[item, 0] % 10, tables.numbers[item, 1] % 10, out[item]
    for number in range(a, b, 2 if a < b else -1):
        row[0] = row[0] * 3 + number
    previous, current, is_odd = 0, 1, False
    for turn in range(a):
        if turn == step:
            continue
        if turn > b:
            break
        previous, current, is_odd = current, previous + current, not is_odd
        turn = 99
    row[1], row[2], row[3] = previous, current, is_odd
    span = Pair(0, 1)
    while True:
        span = Pair(span.high, span.high + a + 1)
        if span.width() * span.high > 40 * b:
            break
    row[4], row[5] = span
    part = tables.narrow[item, a : b + 3]
    row[6], (row[7], row[8]) = len(part), _first_above(part, 40_000)
    for entry in tables.narrow[item : item + step, a % 9]:
        row[9] += entry
    for place, weight in enumerate(tables.weights):
        row[10 + place] = weight.low if a & 1 else weight.high
    row[12], row[13] = row[1], row[12] + 1


@team_kernel
def teamwork(item, tables, out, step):
    lowest, total, count = 1 << 60, 0, 0
    for place in team.lanes(item):
        lowest, total = min(lowest, tables.numbers[place, 0] << 9), total + (tables.numbers[place, 1] << 9)
    for start in range(0, min(item, 40), team.width()):
        place = start + team.lane()
        is_listed = place < min(item, 40) and tables.flags[place] and place % step == 0
        count = team.append(out[item, 4:], count, is_listed, place)
    lowest, total = team.least(lowest), team.total(total)
    team.sync()
    if team.leader():
        out[item, 0], out[item, 1], out[item, 2], out[item, 4 + count] = lowest, total, count, 0
        out[item, 3] = team.whole_root(abs(tables.numbers[item, 0]) * 999)


@pytest.mark.parametrize("kernel", [operators, control, teamwork])
@pytest.mark.parametrize("hardware", ["cpu", pytest.param("cuda", marks=pytest.mark.gpu)])
def test_a_kernel_gives_what_python_gives(hardware, kernel):
    ours, pythons = (
        results_of(one, kernel, given(), np.zeros((400, RESULTS), np.int64), 400) for one in (hardware, "numpy")
    )
    assert ours == pythons and len(set(map(tuple, ours))) > 100


class Corner(Record):
    across: Int32
    up: int


class Shape(Record):
    small: Int32
    corners: Table[Corner]
    span: Pair
    centre: Corner
    marks: Ints
    total: int
    more: Table[Corner]


@solo_kernel
def fill_in(item, _tables, shapes, step):
    shape = shapes[item]
    shape.small, shape.span, shape.centre.up = -item, Pair(item, 1 << 40), step
    shape.corners[1, item % 3].across = shape.span.low + 1
    shape.marks[item % 2, len(shape.more)] = True
    for corner in shape.more[1:]:
        corner.up += shape.small
    shape.total = team.add_atomically(shape, "span", Pair(5, -1)).high + team.add_atomically(shape.centre, "up", 2)


def test_records_are_laid_out_alike_on_all_hardware(hardware):
    layout = layout_of(
        Shape, corners=fixed(Corner, 2, 3), span=Pair(0, 0), marks=sized(bool, 2, 7), more=sized(Corner, 4)
    )
    shapes = Table.blank(np, layout, 5)
    words = results_of(hardware, fill_in, 0, Table.blank(np, layout, 5), 5)
    assert words == results_of("numpy", fill_in, 0, shapes, 5)
    assert shapes.column("small").tolist() == [0, -1, -2, -3, -4] and set(shapes.column("total")) == {(1 << 40) + 3}
    assert np.argwhere(shapes.column("marks")).tolist() == [[item, item % 2, 4] for item in range(5)]


SOURCE = """from typing import NamedTuple
from gpu_hlrp.backends import team
from gpu_hlrp.backends.kernel import device, solo_kernel

class Span(NamedTuple):
    low: int
    high: int
    @property
    def is_empty(self): return self.low == self.high
    @device
    def width(self): return self.high - self.low

def on_the_host(): return 1
@device
def gathers(*numbers): return 1
def outer():
    @device
    def inner(): return 1
    return inner
inner = outer()

@solo_kernel
def kernel(item, tables, state, step):
    given, floats, many = tables; row, narrow = state; a, b = given[0], given[1]
    {}
"""
LINE = SOURCE.count("\n")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Compiles a kernel that ends with these statements, and gives its row of 3 for the numbers a and b."""

    def compiled(statements, a=0, b=0):
        (tmp_path / "written.py").write_text(SOURCE.format(statements.replace("\n", "\n    ")))
        monkeypatch.syspath_prepend(tmp_path)
        backend = Hardware("cpu", 1).open()
        tables, state = (np.array([a, b]), np.ones(2), [(1,), (2,)]), (np.arange(3), np.zeros(1, np.uint16))
        with backend.active():
            backend.bind(import_module("written").kernel, tables, state)(1)
        return state[0].tolist()

    yield compiled
    sys.modules.pop("written", None)


REFUSED = {
    "a = row[-1]": "an index is negative",
    "a = many[-1]": "an index is negative",
    "a = len(row[:-1])": "a bound of a slice is negative",
    "a = len(row[-2:])": "a bound of a slice is negative",
    "a = team.private_rows()[0][1000]": "an index is out of bounds",
    "a = row[::2]": "a slice cannot have a step",
    "a = row[given]": "expected an integer, not an array",
    "a = (1, 2)[2]": "index out of range",
    "a = (1, 2)[:b]": "must be constants",
    "a = 7 // 0": "a divisor is zero",
    "a %= 0": "a divisor is zero",
    "a = 1 << -1": "a shift count is negative",
    "a >>= 64": "a shift count is above 63",
    "a += 1 << 63": "expected an integer of 64 bits",
    "narrow[0] = -1": "does not fit the type",
    "for a in range(0, b, 0): pass": "the step of a range is zero",
    "a = a / 2": "kernels cannot use a / 2",
    "a **= 2": "kernels cannot use a **= 2",
    "row[0] /= 2": "kernels cannot use row[0] /= 2",
    "a = int(2.5) > 2": "expected an integer, not 2.5",
    "a = a * 0.5": "cannot take an integer and 0.5",
    "a = floats[0]": "an array of float64",
    "a = row + row": "cannot take an array and an array",
    "a = (a, b) == (1, 2)": "tuples can only be joined",
    "a = a is b": "`is` only with None",
    "a = a in row": "expected a tuple, not an array",
    "a = a not in range(9)": "expected a tuple, not a range",
    "a = sum(row)": "expected a tuple, not an array",
    "a = max(range(b))": "expected a tuple, not a range",
    "a = min(())": "something to choose from",
    "a = min(a, b, key=abs)": "cannot call min with these arguments",
    "a = sum(one for one in (a, b))": "put it in square brackets",
    "a = len(range(b))": "the length of a range",
    "a = 1 if range(b) else 0": "a range is neither true nor false",
    "a, b, c = range(9)": "expected a tuple, not a range",
    "a, b = 1, 2, 3": "a tuple of 3 cannot be unpacked into (a, b)",
    "a, *b = 1, 2": "cannot assign this to (a, *b)",
    "for a, b in enumerate(row): pass": "expected a tuple, not an array",
    "pairs = zip((a,), (b,)); a = tuple(pairs) + tuple(pairs)": "can be used only once",
    "a = row.strides[0]": "cannot use .strides of an array",
    "a = Span(a, b).is_empty": "the property is_empty",
    "a = Span(a, b).width": "can only be called",
    "a = min(*(a, b))": "kernels cannot use *(a, b)",
    "a = Span(**a)": "kernels cannot use Span(**a)",
    "a = team.total()": "the call of total does not fit it: missing a required argument: 'value'",
    "a = gathers(a)": "gathers cannot have parameters with *",
    "a = inner()": "inner must be defined in a file, at its top level",
    "a = on_the_host()": "on_the_host is not a device function",
    "given[0] = 1": "only the entries and fields of a kernel's state can be written",
    "if a: found = 1\nrow[0] = found": "found is not set on every way here",
    "row[0] = given if a else 0": "things of different kinds: an array and 0",
    "pair = a, b\nwhile pair[0]: pair = Span(0, 1)": "pair changes its kind in a loop",
    "for a in (1, 2): break": "unrolled, and cannot break",
    "while a: a -= 1\nelse: b = 1": "a loop cannot have an else",
    "while True: a += 1": "a loop never ends",
}


@pytest.mark.parametrize("statements", REFUSED)
def test_what_a_kernel_may_not_do_is_named_with_its_place(run, statements):
    place = rf"in kernel, written.py:({LINE}|{LINE + statements.count(chr(10))})$"
    with pytest.raises(TranslationError, match=rf"(?s){re.escape(REFUSED[statements])}.*{place}"):
        run(statements)


@pytest.mark.parametrize(
    ("statement", "good", "bad", "error", "cause"),
    [
        ("row[0] = row[a]", 2, 3, IndexError, "an index is out of bounds"),
        ("row[0] = row[a]", 2, -1, IndexError, "an index is negative"),
        ("row[0] = row[a:][0]", 2, 1 << 50, IndexError, "an index is out of bounds"),
        ("row[0] = many[a][0]", 1, 2, IndexError, "an index is out of bounds"),
        ("row[0] = (1, 2)[a]", 1, 2, IndexError, "an index is out of bounds"),
        ("row[0] = (1, 2)[a]", 1, -1, IndexError, "an index is negative"),
        ("row[0] = len(row[:a])", 2, -1, IndexError, "a bound of a slice is negative"),
        ("row[0] = len(row[a:])", 1, -1, IndexError, "a bound of a slice is negative"),
        ("row[0] = 7 // a", 3, 0, ZeroDivisionError, "a divisor is zero"),
        ("row[0] = 7 % a", 5, 0, ZeroDivisionError, "a divisor is zero"),
        ("row[0] = 4 >> a", 1, -1, ValueError, "a shift count is negative"),
        ("row[0] = 4 >> a", 1, 64, ValueError, "a shift count is above 63"),
        ("for row[0] in range(0, 3, a): pass", 2, 0, ValueError, "the step of a range is zero"),
        ("row[0] = team.lowest_bit(a)", 12, 0, ValueError, "lowest_bit finds none"),
        ("row[0] = 1 << a", 1, 63, OverflowError, "a result does not fit 64 bits"),
        ("row[0] = a * a + 1", 1, 1 << 32, OverflowError, "a result does not fit 64 bits"),
        ("row[0] = abs(a)", -2, -1 << 63, OverflowError, "a result does not fit 64 bits"),
        ("row[0] = a // -1", -2, -1 << 63, OverflowError, "a result does not fit 64 bits"),
        ("row[0] = narrow[0] = a", 2, 1 << 16, OverflowError, "a value does not fit the type"),
    ],
)
def test_a_fault_is_caught_on_request(run, monkeypatch, statement, good, bad, error, cause):
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    with pytest.raises(error, match=f"^{cause}.* at written.py:{LINE}$"):
        run(statement, bad)
    assert run(statement, good) == [2, 1, 2]

"""Numbers as people write them: with a decimal point or comma, and with separators between thousands."""

import re
from collections.abc import Iterable

POINT, COMMA = ".", ","


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{separator} '’\xa0\u202f\u2009])(?:\d{{2,3}}(?P=gap))*\d{{3}}"
    return re.compile(rf"[+-]?(?:(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PATTERNS = {POINT: _pattern(POINT, COMMA), COMMA: _pattern(COMMA, POINT)}


def readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that fits. `1.234` has two different ones, and `1.5` one."""
    text = text.replace("−", "-")
    found = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(text):
            found[mark] = float((text.replace(match["gap"], "") if match["gap"] else text).replace(mark, POINT))
    return found


def marks_shown_by(texts: Iterable[object]) -> set[str]:
    """The decimal marks of the numbers that leave no doubt."""
    marked = (text.strip() for text in texts if isinstance(text, str) and (POINT in text or COMMA in text))
    return {mark for found in map(readings, marked) if len(found) == 1 for mark in found}


def two_readings(text: str) -> str:
    return f"{text} could be {' or '.join(f'{value:g}' for value in readings(text).values())}"

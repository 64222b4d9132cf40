"""Rows that add up the others. A site may well be called Total, so the word alone is not enough."""

import math
import re
from collections.abc import Callable, Sequence

import numpy as np

from ..numerals import COMMA, POINT, readings
from ..units import split_unit
from .columns import Cells, distinct, unpacked
from .grid import text_of

_TOTAL = re.compile(
    r"\b(?:(?:sub|grand)?total[es]?|totaux|totaal|sum|summ[ae]|suma|somm[ae]|soma|gesamt\w*|insgesamt|zwischensumme"
    r"|ergebnis|razem|celkem|toplam|totalt|итого|всего)\b|合计|总计|合計|総計|합계|[Σ∑]",
    re.I,
)


def says_total(text: str) -> bool:
    return bool(_TOTAL.search(text))


def totals_among_pairs(ends: Sequence[Cells], is_id: Callable[[str], bool]) -> list[int]:
    """Those whose label is no id. In a list the other end is empty, or the label is the bare word."""
    return [
        row
        for row in _labelled(ends, is_id)
        if len(ends) == 1 or any(_is_bare(_text(cells, row), is_id) for cells in ends)
    ]


def _is_bare(text: str, is_id: Callable[[str], bool]) -> bool:
    return not text or (not is_id(text) and _is_only_the_word(text))


def _is_only_the_word(text: str) -> bool:
    return bool(_TOTAL.fullmatch(re.sub(r"(?i)^grand |[ :]", "", text)))


def totals_among_sites(ids: Cells, amounts: Sequence[Cells], axes: Sequence[Cells], needs_place: bool) -> list[int]:
    """Those that hold a sum, and no place of their own. Without the place that a site needs, the bare word will do."""
    rows: list[int] = []
    for row in _labelled([ids], lambda _: False):
        is_bare = _is_only_the_word(_text(ids, row))
        if not is_bare and row < len(ids) - 1:
            continue
        if any(_text(cells, row) and not _is_sum(cells, row, rows) for cells in axes):
            continue
        if (is_bare and axes and needs_place) or any(_is_sum(cells, row, rows) for cells in (*amounts, *axes)):
            rows.append(row)
    return rows


def is_bare_total(labels: Sequence[Cells], amounts: Sequence[Cells]) -> bool:
    """Whether the last row has no label, and a sum."""
    last = len(labels[0]) - 1
    return last > 0 and not any(_text(own, last) for own in labels) and any(_is_sum(own, last, []) for own in amounts)


def _labelled(columns: Sequence[Cells], is_id: Callable[[str], bool]) -> list[int]:
    rows = set[int]()
    for cells in columns:
        labels = [cell for cell in distinct(cells) if isinstance(cell, str)]
        if says_total("\n".join(labels)):
            totals = [label for label in labels if says_total(label) and not is_id(text_of(label))]
            rows.update(np.flatnonzero(np.isin(unpacked(cells), totals)).tolist() if totals else ())
    return sorted(rows)


def _text(cells: Cells, row: int) -> str:
    return text_of(unpacked(cells[row : row + 1])[0])


def _is_sum(cells: Cells, row: int, earlier: list[int]) -> bool:
    """Of the rows since the last total, or of all that are no totals."""
    if (text := _text(cells, row)).upper().startswith(("=SUM", "=SUBTOTAL")):
        return True
    if not (stated := readings(split_unit(text)[0])):
        return False
    since = np.arange(earlier[-1] + 1 if earlier else 0, row)
    for rows in (since, np.delete(np.arange(row), earlier)) if earlier else (since,):
        parts = [readings(split_unit(text_of(cell))[0]) for cell in unpacked(cells[rows])]
        for mark in {POINT, COMMA} & {*stated} if len(parts) > 1 else ():
            if stated[mark] and math.isclose(sum(part.get(mark, 0) for part in parts), stated[mark], rel_tol=1e-4):
                return True
    return False

"""Tables on their way out."""

from collections.abc import Sequence
from typing import Any

import numpy as np

Sheet = tuple[Sequence[str], Sequence[Sequence[Any]]]  # headings and rows
Sheets = dict[str, Sheet]


def records(sheet: Sheet) -> list[dict[str, Any]]:
    return [dict(zip(sheet[0], row, strict=True)) for row in sheet[1]]


def cost_table(plan: Any) -> Sheet:
    parts = [(part, getattr(plan.cost, part)) for part in (*plan.cost.__struct_fields__[1:], "total")]
    return ("part", "cost"), [*parts, *(("infeasible", violation) for violation in plan.violations)]


def tidied(names: Sequence[str], sheets: Sequence[Sheet]) -> Sheets:
    """With Python's own numbers, free of the noise of summing floats."""

    def tidy(cell: Any) -> Any:
        return float(f"{cell:.14g}") if isinstance(cell, float) else int(cell) if isinstance(cell, np.integer) else cell

    return {
        name: (headings, [list(map(tidy, row)) for row in rows])
        for name, (headings, rows) in zip(names, sheets, strict=True)
    }

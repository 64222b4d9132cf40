"""The cells of the tables of results as a page shows them: with their units, and hours as on a clock."""

from collections.abc import Mapping
from typing import Any

from ..io.labels import with_label
from ..io.tables.sheets import Sheet
from ..schema import Units
from .drawing import Drawing
from .words import clock_for, in_unit, spelled

_COLUMNS = {
    "currency": "cost transfer_cost line_haul_cost inbound_cost",
    "distance_unit": "distance",
    "load_unit": "load amount pickup_load delivery_load capacity overflow min_load mean_load late_amount late_load",
    "time_unit": "time departure duration arrivals dock_start dock_end back service_start window_start window_end "
    "early late from until",
    "emission_unit": "emissions",
}
_UNIT_KEYS = {column: key for key, columns in _COLUMNS.items() for column in columns.split()}


def in_units(facts: Mapping[str, Any], units: Units) -> dict[str, Any]:
    """For a hover text."""
    return _labelled(facts, _labels(units))


def with_units(drawing: Drawing, units: Units) -> Drawing:
    """For a page. GeoJSON keeps the numbers."""
    labels = _labels(units)
    return drawing._replace(
        lines=[line._replace(facts=_labelled(line.facts, labels)) for line in drawing.lines],
        marks=[mark._replace(facts=_labelled(mark.facts, labels)) for mark in drawing.marks],
    )


def table_in_units(sheet: Sheet, units: Units) -> Sheet:
    """The units go in the headings."""
    (columns, rows), labels, clock = sheet, _labels(units), clock_for(units.time_unit)
    are_times = [_UNIT_KEYS.get(column) == "time_unit" for column in columns]
    headings = [in_unit(spelled(column).capitalize(), labels.get(column)) for column in columns]
    return headings, [
        [clock(cell) if is_time and cell is not None else cell for cell, is_time in zip(row, are_times, strict=True)]
        for row in rows
    ]


def _labels(units: Units) -> dict[str, str]:
    """By column."""
    return {column: label for column, key in _UNIT_KEYS.items() if (label := getattr(units, key))}


def _labelled(facts: Mapping[str, Any], labels: Mapping[str, str]) -> dict[str, Any]:
    texts = {column: _text(facts[column], labels[column]) for column in labels.keys() & facts.keys()}
    if (share := facts.get("utilisation")) is not None:
        texts["utilisation"] = f"{share:.0%}"
    return {**facts, **texts}


def _text(cell: Any, label: str) -> Any:
    if isinstance(cell, list):
        return [_text(one, label) for one in cell]
    return with_label(cell, label, ",.2f") if isinstance(cell, int | float) else cell

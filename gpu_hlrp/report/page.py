"""The frame of every HTML page: one file that works offline. All text is escaped here or by `charts.plain`."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import msgspec

from .words import shown


class Chart(NamedTuple):
    title: str
    traces: list[dict[str, Any]]  # these two in Plotly's schema
    layout: dict[str, Any]
    height: int = 320
    is_wide: bool = False
    caption: str = ""
    details: Sequence[list[dict[str, Any]]] = ()  # traces that a click on a point adds, by the point's customdata
    links: Sequence["Link"] = ()  # on words of the caption
    places: dict[str, Any] | None = None  # of a map: what `scripts/labels.js` names and `scripts/finder.js` finds
    hint: str = ""  # on how to use it, which paper does without


class Listing(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    is_wide: bool = True
    is_whole: bool = False  # and not in a box that scrolls


class Link(NamedTuple):
    text: str
    path: str  # from the page's folder, or for a caption a whole address


Section = Chart | Listing
_LONG = 500  # rows
_SCRIPTS = "tables", "charts", "labels", "finder", "map", "paper", "page"
_FINDER = (
    '<div class="finder"><input type="search" role="combobox" aria-label="Find on the map" aria-controls="matches"'
    ' aria-expanded="false" aria-autocomplete="list" autocomplete="off" placeholder="Find by name">'
    '<ul id="matches" role="listbox" hidden></ul><output></output></div>'
)
MOST_ROWS = 2_000  # that a browser lays out and sorts at once


def shortened(listing: Listing, count: int, things: str, table: str) -> Listing:
    """The first rows, of `count` in all."""
    if count <= len(rows := listing.rows[:MOST_ROWS]):
        return listing
    remark = f"The first {len(rows):,} of {count:,} {things}. The table {table} has them all."
    return listing._replace(rows=rows, caption=f"{remark} {listing.caption}".strip())


def without_zeros(rows: Sequence[Sequence[Any]]) -> list[list[Any]]:
    """Empties each column that would show nothing but zeros, so that it is left out."""
    says_nothing = [all(shown(cell) in ("", "0", "0.00") for cell in column) for column in zip(*rows, strict=True)]
    return [[None if is_idle else cell for cell, is_idle in zip(row, says_nothing, strict=True)] for row in rows]


def page_bytes(
    title: str,
    remark: str,
    facts: Mapping[str, str],
    alerts: Sequence[str],
    sections: Iterable[Section],
    notes: Sequence[str] = (),
) -> bytes:
    scripts, hashes = _scripts()
    # The policy lets only our two scripts run and nothing be fetched, should anything ever slip through unescaped.
    policy = f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data: blob:"
    cards = "".join(f"<div><dt>{escape(key)}</dt><dd>{escape(text)}</dd></div>" for key, text in facts.items())
    body = "\n".join(_chart(part) if isinstance(part, Chart) else _listing(part) for part in sections)
    opening = f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}"><link rel="icon" href="data:,">
<title>{escape(title)}</title><style>{_asset("page.css")}</style></head>
<body><header><h1>{escape(title)}</h1><p>{escape(remark)}</p><dl>{cards}</dl>
{_items("alert", alerts)}{_items("note", notes)}</header>
<main>{body}</main>
"""
    return opening.encode(errors="backslashreplace") + scripts + b"</body></html>\n"


def _items(role: str, texts: Sequence[str]) -> str:
    return f'<ul role="{role}">{"".join(f"<li>{escape(text)}</li>" for text in texts)}</ul>' if texts else ""


def _asset(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


@cache
def _scripts() -> tuple[bytes, str]:
    from plotly.offline import get_plotlyjs

    ours = "\n".join(_asset(f"scripts/{name}.js") for name in _SCRIPTS)
    sources = [source.encode() for source in (get_plotlyjs(), ours)]
    hashes = (f"'sha256-{base64.b64encode(hashlib.sha256(source).digest()).decode()}'" for source in sources)
    return b"".join(b"<script>%b</script>" % source for source in sources), " ".join(hashes)


def _chart(chart: Chart) -> str:
    parts = {"data": chart.traces, "layout": chart.layout, "details": chart.details, "places": chart.places}
    figure = msgspec.json.encode(parts).decode().replace("<", "\\u003c")
    caption = escape(chart.caption)
    for text, address in chart.links:
        caption = caption.replace(escape(text), f'<a href="{escape(address)}" rel="noreferrer">{escape(text)}</a>', 1)
    hint = f'<p class="hint">{escape(chart.hint)}</p>' if chart.hint else ""
    finder, unnamed = (_FINDER, '<p class="unnamed"></p>') if chart.places else ("", "")
    return (
        f'<section class="{"wide" * chart.is_wide}"><h2>{escape(chart.title)}</h2><p>{caption}</p>{hint}{finder}'
        f'<div class="chart" style="height:{chart.height}px"></div>{unnamed}'
        f'<script type="application/json">{figure}</script></section>'
    )


def _listing(listing: Listing) -> str:
    """Columns with nothing in them are left out."""
    columns = [place for place in range(len(listing.headings)) if any(shown(row[place]) for row in listing.rows)]
    is_number = {place: any(isinstance(row[place], int | float) for row in listing.rows) for place in columns}
    head = "".join(
        f'<th class="{"number" * is_number[place]}"><button>{escape(listing.headings[place])}</button></th>'
        for place in columns
    )
    body = "\n".join(
        f"<tr>{''.join(_cell(row[place], is_number[place]) for place in columns)}</tr>" for row in listing.rows
    )
    caption = f"<p>{escape(listing.caption)}</p>" if listing.caption else ""
    return (
        f'<section class="{"wide" * listing.is_wide}"><h2>{escape(listing.title)}</h2>{caption}'
        f'<div class="scroll{" long" * (len(listing.rows) > _LONG)}{" whole" * listing.is_whole}">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div></section>"
    )


def _cell(value: Any, is_among_numbers: bool) -> str:
    if isinstance(value, Link):
        return f'<td><a href="./{quote(value.path)}">{escape(value.text)}</a></td>'
    number = ' class="number"' * is_among_numbers + (f' data-value="{value}"' if isinstance(value, int | float) else "")
    return f"<td{number}>{escape(shown(value))}</td>"

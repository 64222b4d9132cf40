"""The frame of every HTML page: one file that works offline. All text is escaped here or by `charts.plain`."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import msgspec

from .words import shown


class Chart(NamedTuple):
    title: str
    traces: list[dict[str, Any]]  # these two in Plotly's schema
    layout: dict[str, Any]
    height: int = 320
    is_wide: bool = False
    caption: str = ""


class Listing(NamedTuple):
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    caption: str = ""


Section = Chart | Listing


def page_bytes(
    title: str, remark: str, facts: Mapping[str, str], alerts: Sequence[str], sections: Iterable[Section]
) -> bytes:
    scripts, hashes = _scripts()
    # The policy lets only our two scripts run and nothing be fetched, should anything ever slip through unescaped.
    policy = f"default-src 'none'; script-src {hashes}; style-src 'unsafe-inline'; img-src data: blob:"
    cards = "".join(f"<div><dt>{escape(key)}</dt><dd>{escape(text)}</dd></div>" for key, text in facts.items())
    items = "".join(f"<li>{escape(alert)}</li>" for alert in alerts)
    body = "\n".join(_chart(part) if isinstance(part, Chart) else _listing(part) for part in sections)
    opening = f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}"><link rel="icon" href="data:,">
<title>{escape(title)}</title><style>{_asset("page.css")}</style></head>
<body><header><h1>{escape(title)}</h1><p>{escape(remark)}</p><dl>{cards}</dl>
{f'<ul role="alert">{items}</ul>' if alerts else ""}</header>
<main>{body}</main>
"""
    return opening.encode(errors="backslashreplace") + scripts + b"</body></html>\n"


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


@cache
def _scripts() -> tuple[bytes, str]:
    from plotly.offline import get_plotlyjs

    sources = [source.encode() for source in (get_plotlyjs(), _asset("page.js"))]
    hashes = (f"'sha256-{base64.b64encode(hashlib.sha256(source).digest()).decode()}'" for source in sources)
    return b"".join(b"<script>%b</script>" % source for source in sources), " ".join(hashes)


def _chart(chart: Chart) -> str:
    figure = msgspec.json.encode({"data": chart.traces, "layout": chart.layout}).decode().replace("<", "\\u003c")
    return (
        f'<section class="{"wide" * chart.is_wide}"><h2>{escape(chart.title)}</h2><p>{escape(chart.caption)}</p>'
        f'<div class="chart" style="height:{chart.height}px"></div>'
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
    body = "\n".join(f"<tr>{''.join(_cell(row[place]) for place in columns)}</tr>" for row in listing.rows)
    caption = f"<p>{escape(listing.caption)}</p>" if listing.caption else ""
    return (
        f'<section class="wide"><h2>{escape(listing.title)}</h2>{caption}<div class="scroll">'
        f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div></section>"
    )


def _cell(value: Any) -> str:
    number = f' class="number" data-value="{value}"' if isinstance(value, int | float) else ""
    return f"<td{number}>{escape(shown(value))}</td>"

"""Latitudes and longitudes as people write them."""

import re

_PART = r"(\d{1,3}(?:[.,]\d+)?)\s*"
_DEGREES = re.compile(rf"""([nsew+-]?)\s*{_PART}(?:[°º]\s*(?:{_PART}['′’]\s*(?:{_PART}(?:["″”]|''))?)?)?\s*([nsew]?)""")


def degrees_in(text: str, axis: str) -> float | None:
    """Of `48.2°`, `11.5 W` or `48°13'30"N`, in lower case. None for anything else, such as a plain number."""
    if not (found := _DEGREES.fullmatch(text)) or not re.search("[°ºnsew]", text):
        return None
    before, *parts, after = found.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    ahead, behind = "ns" if axis == "lat" else "ew"
    if before + after not in ("", "+", "-", ahead, behind) or max(minutes, seconds) >= 60:
        return None
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if before + after in ("-", behind) else 1)

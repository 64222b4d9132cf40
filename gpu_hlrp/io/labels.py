"""Numbers in sentences, with the labels of their units. Hours are written as on a clock."""

import math


def is_on_a_clock(unit: str | None) -> bool:
    return (unit or "").lower() in ("h", "hr", "hrs", "hour", "hours")


def on_a_clock(hours: float, *, with_seconds: bool = False) -> str:
    seconds = round(abs(hours) * 3600) if with_seconds else 60 * round(abs(hours) * 60)
    text = f"{'-' * bool(hours < 0 and seconds)}{seconds // 3600}:{seconds // 60 % 60:02}"
    return f"{text}:{seconds % 60:02}" if seconds % 60 else text


def with_label(value: float, unit: str | None, form: str = ".10g") -> str:
    if is_on_a_clock(unit) and math.isfinite(value):
        return on_a_clock(value)
    return f"{value:{form}} {unit or ''}".strip()


def told_apart(value: float, limit: float, unit: str | None, form: str = ".10g") -> tuple[str, str]:
    """Both with their label, and finely enough that one never seems to break a limit that it equals."""
    texts = with_label(value, unit, form), with_label(limit, unit, form)
    if texts[0] == texts[1] and is_on_a_clock(unit) and math.isfinite(value):
        texts = on_a_clock(value, with_seconds=True), on_a_clock(limit, with_seconds=True)
    if texts[0] == texts[1]:
        texts = f"{value:.12g} {unit or ''}".strip(), f"{limit:.12g} {unit or ''}".strip()
    return texts

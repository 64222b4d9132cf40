"""The text format of Solomon, which Gehring and Homberger use too: one depot, one fleet, and windows."""

import re
from dataclasses import replace

import numpy as np

from ....errors import InputError
from ...model.instance import Instance, Vehicle, check_size, ends_too_soon
from .location_routing import multi_depot
from .number_lines import NumberLines

_SIGN = re.compile(rb"(?im)^\s*VEHICLE\s+NUMBER\s+CAPACITY\s*$")
_HEADINGS = re.compile(r"(?im)^[ \t]*(?:VEHICLE|NUMBER[ \t]+CAPACITY|CUSTOMER|CUST[ \t]*NO\b.*)[ \t]*$")
_COLUMNS = "number", "x", "y", "demand", "ready time", "due date", "service time"


def is_solomon(content: bytes) -> bool:
    return bool(_SIGN.search(content, 0, 4096))


def read_solomon(text: str, name: str) -> Instance:
    text = "\n".join(text.splitlines())
    title, _, rest = text.partition(next(_HEADINGS.finditer(text))[0])
    lines = NumberLines("\n" * title.count("\n") + _HEADINGS.sub("", rest))  # which keeps the lines' numbers
    fleet, capacity = lines.whole("the number of vehicles"), lines.number("the vehicle capacity")
    rows = [lines.line("the depot", _COLUMNS)]
    while lines.width_of_next():
        rows.append(lines.line(f"customer {len(rows)}", _COLUMNS))
        if rows[-1][0] != rows[0][0] + len(rows) - 1:
            raise lines.error(f"expected customer {rows[0][0] + len(rows) - 1:g}, found {rows[-1][0]:g}")
    check_size(1, len(rows) - 1)
    sites = np.array(rows)
    demand, windows, service = sites[:, 3], sites[:, 4:6], sites[:, 6]
    if demand[0] or service[0]:
        raise InputError("the first site is the depot, so its demand and its service time must be 0")
    for site in np.flatnonzero(windows[:, 0] > windows[:, 1]):
        raise InputError(f"{f'customer {site}' if site else 'the depot'}: {ends_too_soon(*windows[site])}")
    instance = multi_depot(title.strip() or name, sites[:1, 1:3], sites[1:, 1:4], Vehicle(capacity, per_hub=fleet))
    return replace(
        instance,
        hubs=instance.hubs._replace(window=windows[:1]),
        windows=np.array([windows[1:]] * 2),
        service_time=service[1:] if service.any() else None,
        vrplib_depots=(0,),
    )

"""Tells a network's formats apart by content."""

import warnings
from collections.abc import Collection

from ...errors import InputError, InputWarning
from ...geometry import Rounding
from ..model.instance import Instance
from ..model.instance.conflicts import check_conflicts, idle_parts
from .benchmarks.akca import read_akca
from .benchmarks.contardo import read_contardo
from .benchmarks.cordeau import read_cordeau
from .benchmarks.hub_location import is_hub_location, read_hub_location
from .benchmarks.number_lines import NumberLines
from .benchmarks.prodhon import read_prodhon
from .benchmarks.schneider import read_schneider
from .benchmarks.solomon import is_solomon, read_solomon
from .benchmarks.vrplib_instance import read_vrplib
from .benchmarks.vrplib_text import is_vrplib
from .json.instance_json import read_instance_json


def parse(content: bytes, json_keys: Collection[str] | None, name: str, rounding: Rounding | None) -> Instance:
    if json_keys is not None:
        return (read_schneider if "depots" in json_keys else read_instance_json)(content, name)
    if is_vrplib(content):
        return read_vrplib(content, name, rounding)
    if is_solomon(content):
        return read_solomon(content.decode(), name)
    if not NumberLines.could_be(content):
        raise InputError(
            "not an instance: expected a folder of CSV files, a CSV file of customers, a workbook, "
            "gpu-hlrp JSON, or the VRPLIB, Solomon, Cordeau, Prodhon, Akca, Schneider, Contardo, "
            "Australia Post or CAB format"
        )
    lines = NumberLines(content.decode())
    if is_hub_location(lines):
        return read_hub_location(lines, name)
    return {4: read_cordeau, 5: read_akca, 8: read_contardo}.get(lines.width_of_next(), read_prodhon)(lines, name)


def checked(instance: Instance, source: str = "") -> Instance:
    check_conflicts(instance)
    if not instance.served.any():
        raise InputError("no customer has a flow, a demand or a supply, so there is nothing to plan")
    for note in idle_parts(instance):
        warnings.warn(source + note, InputWarning, stacklevel=3)
    return instance

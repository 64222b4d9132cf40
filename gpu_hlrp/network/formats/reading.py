"""Tells a network's formats apart by content."""

import warnings
from collections.abc import Collection

from ...errors import InputError, InputWarning, listing
from ...io.coordinates import doubts_about
from ..model.instance import Instance
from .akca import read_akca
from .cordeau import read_cordeau
from .instance_json import read_instance_json
from .number_lines import NumberLines
from .prodhon import read_prodhon
from .schneider import read_schneider
from .vrplib_instance import read_vrplib
from .vrplib_text import is_vrplib


def parse(content: bytes, json_keys: Collection[str] | None, name: str) -> Instance:
    if json_keys is not None:
        return (read_schneider if "depots" in json_keys else read_instance_json)(content, name)
    if is_vrplib(content):
        return read_vrplib(content, name)
    if not NumberLines.could_be(content):
        raise InputError(
            "not an instance: expected a folder of CSV files, a CSV file of customers, a workbook, "
            "gpu-hlrp JSON, or the VRPLIB, Cordeau, Prodhon, Akca or Schneider format"
        )
    lines = NumberLines(content.decode())
    return {4: read_cordeau, 5: read_akca}.get(lines.width_of_next(), read_prodhon)(lines, name)


def checked(instance: Instance, source: str = "") -> Instance:
    if not instance.served.any():
        raise InputError("no customer has a flow, a demand or a supply, so there is nothing to plan")
    if idle := [name for name, served in zip(instance.customer_ids, instance.served, strict=True) if not served]:
        warnings.warn(f"{source}left out for having no flow and no demand: {listing(idle)}", InputWarning, stacklevel=3)
    for doubt in doubts_about(instance.geometry, instance.site_name):
        warnings.warn(source + doubt, InputWarning, stacklevel=3)
    return instance

"""One reader or writer a file. `read` tells the formats apart by content."""

import os
import warnings
from pathlib import Path

from ..errors import InputError, InputWarning, listing
from ..model.instance import Instance
from .akca import read_akca
from .files import blaming, read_utf8
from .instance_json import read_instance_json
from .json_text import top_level
from .number_lines import NumberLines
from .prodhon import read_prodhon
from .schneider import read_schneider


def read(path: str | os.PathLike[str]) -> Instance:
    """Reads an instance in any known format, or raises InputError with the file, the place and the cause."""
    path = Path(path)
    with blaming(path):
        instance = _parse(read_utf8(path), path.stem)
        if not instance.served.any():
            raise InputError("no customer has a flow or a demand, so there is nothing to plan")
    if idle := [name for name, served in zip(instance.customer_ids, instance.served, strict=True) if not served]:
        warnings.warn(f"{path}: left out for having no flow and no demand: {listing(idle)}", InputWarning, stacklevel=2)
    return instance


def _parse(content: bytes, name: str) -> Instance:
    opening = content[:4096].lstrip()[:1] or content.lstrip()[:1]
    if opening == b"{":
        return (read_schneider if "depots" in top_level(content) else read_instance_json)(content, name)
    if not opening.isdigit():
        raise InputError("not an instance: expected gpu-hlrp JSON, or the Prodhon, Akca or Schneider format")
    lines = NumberLines(content.decode())
    return (read_akca if lines.width_of_next() == 5 else read_prodhon)(lines, name)

"""Roads from an OSRM server. Nothing else in the package uses the network."""

import re

from ...errors import InputError

MAX_SNAP = 2000.0  # metres from a site to its road
TIMEOUT = 60.0  # seconds for a reply
ADDRESS_VARIABLE = "GPU_HLRP_SERVER"  # in the environment: a server's whole address, with its secrets
ADDRESS = re.compile(r"(?i)(https?://)(?:([^/?#]*)@)?((?:[\w.-]+|\[[\w:.]+\])(?::\d+)?)(/[^@?#\s]*?)??/*(?:#[^@]*)?$")


def public_address(url: str) -> str:
    """Without the name and the password, and without the path, where some servers take a key."""
    if not (parts := ADDRESS.fullmatch(url)):
        form = "http://127.0.0.1:5000 or https://NAME:PASSWORD@HOST, where / ? # in a password are %2F %3F %23"
        raise InputError(f"server: expected the address of an OSRM server, such as {form}")
    return parts[1] + parts[3] + "/..." * bool(parts[4])

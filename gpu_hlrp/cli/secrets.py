"""Takes a server's secrets off the command line, which Hydra copies into files, logs and the names of folders.

They go into the environment instead. A sweep's jobs inherit that, and nothing writes it down.
"""

import os
import re

from ..io.osrm import ADDRESS_VARIABLE, public_address
from .arguments import unquoted


def withheld(argument: str) -> str:
    key, _, value = argument.partition("=")
    if key.lstrip("+") == "server" and (url := unquoted(value)) not in ("", "null"):
        if (public := public_address(url)) != url.rstrip("/"):
            os.environ[ADDRESS_VARIABLE] = url
        return f"{key}={public}"
    # Under a misspelt key or none, an address would be quoted in the complaint.
    return (
        argument if key.lstrip("+").startswith("hydra.") else re.sub(r"(?is)(https?://).*[@/?#].*", r"\1...", argument)
    )

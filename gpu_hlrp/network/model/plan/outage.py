"""The result of losing one hub."""

from collections.abc import Sequence
from typing import NamedTuple

from . import Plan


class Outage(NamedTuple):
    hub: str
    plan: Plan | None  # on the other open hubs, if they can serve everyone
    unserved: Sequence[str] = ()  # if not, customers without whom they can serve the rest
    cause: str = ""

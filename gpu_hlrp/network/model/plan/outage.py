"""The result of losing one hub."""

from collections.abc import Sequence
from typing import NamedTuple

from . import Plan


class Outage(NamedTuple):
    hub: str
    plan: Plan | None  # on the other open hubs, for all customers but the unserved
    cause: str = ""  # why they cannot serve everyone
    unserved: Sequence[str] = ()  # customers without whom they can serve the rest
    lost_load: float = 0  # the demands, supplies and flows of those, in a mean period
    lost_share: float = 0  # of all such load
    is_a_choice: bool = False  # and not only of those whom no other hub can reach

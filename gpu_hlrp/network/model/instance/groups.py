"""The keys that an instance has together or not at all."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ....errors import InputError
from .coverage import Coverage
from .keys import Key, by_field, declared
from .line_haul import LineHaul, Overnight
from .sources import Trunk


class Group(NamedTuple):
    """In JSON they are a record, and elsewhere single settings."""

    field: str
    kind: Any
    keys: tuple[Key, ...]

    def changed(self, old: Any, settings: Mapping[str, Any], prefix: str = "") -> Any:
        """The record with those of the settings that are its own. `prefix` is theirs in a message."""
        given = by_field(self.keys, settings)
        if old is not None:
            return old._replace(**given)
        stated = [key.setting for key in self.keys if key.differs(given.get(key.field))]
        if stated and (missing := [key.setting for key in self.keys if key.is_required and key.field not in given]):
            raise InputError(f"{prefix}{stated[0]}: it needs {' and '.join(prefix + name for name in missing)} too")
        return self.kind(**given) if stated else None


_KINDS = {"line_haul": LineHaul, "overnight": Overnight, "trunk": Trunk, "coverage": Coverage}
GROUPS = tuple(Group(field, kind, declared(kind)) for field, kind in _KINDS.items())
GROUP_KEYS = tuple(key for group in GROUPS for key in group.keys)

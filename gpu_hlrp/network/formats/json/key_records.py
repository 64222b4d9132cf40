"""Declared keys in JSON: the records that hold them, and their values."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from msgspec import NODEFAULT, defstruct

from ....io.json_parts import Place
from ....io.units import MONEY
from ....schema import Count, FileCount, FileId, FileWhole, Whole
from ...model.instance.keys import Key

_IN_FILES: dict[Any, Any] = {Count: FileCount, Whole: FileWhole}


class Site(Place, frozen=True, kw_only=True):
    id: FileId


def record_type(base: type, keys: Iterable[Key], **others: Any) -> Any:
    """The base with a field for each key, and others of the given types. Each is None if left out."""
    fields = [(key.name, _type(key), NODEFAULT if key.is_required else None) for key in keys]
    fields += [(name, kind, None) for name, kind in others.items()]
    return defstruct(base.__name__, fields, bases=(base,), kw_only=True)


def _type(key: Key) -> Any:
    """Null is as good as leaving a key out, except for a price, which must not be free for being unknown."""
    kind = _IN_FILES.get(key.kind, key.kind)
    return kind if key.is_required or (key.unit.startswith(MONEY) and not key.is_limit) else kind | None


def values_in(record: Any, keys: Iterable[Key]) -> dict[str, Any]:
    """Those that are stated, by field."""
    stated = ((key, value) for key in keys if (value := getattr(record, key.name)) is not None)
    return {key.field: int(value) if key.is_int else value for key, value in stated}


def columns_in(records: Sequence[Any], keys: Iterable[Key], settings: Mapping[str, Any]) -> dict[str, Any]:
    """By field. The settings are for records that leave a key out."""
    stated = ((key, np.array([getattr(record, key.name) for record in records], float)) for key in keys)
    return {key.field: key.column(values, settings) for key, values in stated}

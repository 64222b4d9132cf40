"""Declared keys in JSON: the records that hold them, and their values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from msgspec import NODEFAULT, defstruct

from ....schema import Count, FileCount, FileWhole, Whole
from ...model.keys import Key

_IN_FILES: dict[Any, Any] = {Count: FileCount, Whole: FileWhole}


def record_type(base: type, keys: Iterable[Key], **others: Any) -> Any:
    """The base with a field for each key, and others of the given types. Each is None if left out."""
    fields = [(key.name, _type(key), NODEFAULT if key.is_required else None) for key in keys]
    fields += [(name, kind, None) for name, kind in others.items()]
    return defstruct(base.__name__, fields, bases=(base,), kw_only=True)


def _type(key: Key) -> Any:
    kind = _IN_FILES.get(key.kind, key.kind)
    has_no_value = key.default is None or (isinstance(key.default, float) and not math.isfinite(key.default))
    return kind | None if not key.is_required and (has_no_value or key.takes_null or not key.is_original) else kind


def values_in(record: Any, keys: Iterable[Key]) -> dict[str, Any]:
    """Those that are stated, by field."""
    stated = ((key, value) for key in keys if (value := getattr(record, key.name)) is not None)
    return {key.field: int(value) if key.is_int else value for key, value in stated}


def columns_in(records: Sequence[Any], keys: Iterable[Key], settings: Mapping[str, Any]) -> dict[str, Any]:
    """By field. The settings are for records that leave a key out."""
    stated = ((key, np.array([getattr(record, key.name) for record in records], float)) for key in keys)
    return {key.field: key.column(values, settings) for key, values in stated}

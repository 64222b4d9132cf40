"""Sources, their products, and the sizes of hubs in JSON."""

from typing import Annotated, Any

from msgspec import Meta

from ....io.json_parts import id_text, index_of
from ....schema import FileId, Record
from ...model.instance.hubs import SIZE_KEYS, Size
from ...model.instance.sources import SOURCE_KEYS, Sources, check_source_count
from .key_records import Site, columns_in, record_type, values_in


class _Named(Record, frozen=True):
    id: FileId


SourceRecord: Any = record_type(Site, SOURCE_KEYS, product=FileId | None)
SizeRecord: Any = record_type(_Named, SIZE_KEYS)
Shares = dict[Annotated[str, Meta(min_length=1)], Annotated[float, Meta(gt=0, le=1)]]


def sources_in(records: list[Any]) -> Sources:
    check_source_count(len(records))
    products = tuple(None if one.product is None else id_text(one.product) for one in records)
    return Sources(tuple(index_of(records, "sources")), products, **columns_in(records, SOURCE_KEYS, {}))


def shares_in(shares: dict[str, float] | None) -> dict[str, Any]:
    """By field."""
    return {"product_shares": tuple(shares.items())} if shares else {}


def sizes_in(hubs: list[Any]) -> tuple[tuple[Size, ...], ...] | None:
    def of_hub(number: int, records: list[Any]) -> tuple[Size, ...]:
        named = zip(index_of(records, f"hubs[{number}].sizes"), records, strict=True)
        return tuple(Size(name, **values_in(record, SIZE_KEYS)) for name, record in named)

    sizes = tuple(of_hub(number, hub.sizes or []) for number, hub in enumerate(hubs))
    return sizes if any(sizes) else None

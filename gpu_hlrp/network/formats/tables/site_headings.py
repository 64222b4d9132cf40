"""The names of a network's tables, and the headings of its sites and sizes."""

from collections.abc import Collection

from ....io.tables.names import IDS, PLACES
from ....io.tables.sites import COORDINATES
from ....io.units import LOAD, VOLUME
from ...model.instance import SIDE_NAMES
from ...model.instance.hubs import HUB_KEYS, SIZE_KEYS
from ...model.instance.keys import Key
from ...model.instance.network import CUSTOMER_KEYS
from ...model.instance.sources import SOURCE_KEYS
from . import everyday_names as everyday
from .key_cells import aliases_of, headings_of

TABLE_NAMES = (
    *("hubs", "customers", "settings", "vehicles", "flows", "distances", "travel_times", "allocation_costs"),
    *("sources", "sizes"),
)
ALL_TABLES = *TABLE_NAMES, "orders", "periods"  # the last two are not always ours
WINDOW = "window_start", "window_end"
WINDOWS = *WINDOW, *(f"{side}_{end}" for side in SIDE_NAMES for end in WINDOW)


def is_placed(columns: Collection[str]) -> bool:
    return any({*axes} <= {*columns} for axes in (("x", "y"), ("lat", "lon")))


def aliases_for(keys: tuple[Key, ...], is_flowing: bool = False, takes_volumes: bool = False) -> dict[str, str]:
    doubtful = [LOAD] * is_flowing + [VOLUME] * (is_flowing or not takes_volumes)
    return {
        **(everyday.CUSTOMER_ID if keys is CUSTOMER_KEYS else IDS),
        **PLACES,
        **(everyday.LOADS_BESIDE_FLOWS if is_flowing else {}),
        **aliases_of(key for key in keys if key.unit not in doubtful),
        **everyday.WINDOW_COLUMNS,
    }


HUBS = headings_of(HUB_KEYS, COORDINATES, WINDOW)
HUBS = HUBS._replace(
    text=(*HUBS.text, "window"),
    required=("id",),
    aliases=aliases_for(HUB_KEYS),
    hints={**HUBS.hints, **everyday.WINDOW_HINTS},
    advice={
        r"vehicle|truck|van|fleet": "with several types, give the table of vehicles the columns hub and per_hub",
        r"\b(?:sizes|small|medium|large)\b": "a choice of sizes is a table sizes, with a row for each",
    },
    nouns=everyday.HUB_NOUNS,
)
CUSTOMERS = headings_of(CUSTOMER_KEYS, COORDINATES, WINDOWS)
CUSTOMERS = CUSTOMERS._replace(
    text=(*CUSTOMERS.text, "vehicles", *everyday.WHOLE_WINDOWS),
    required=("id",),
    aliases=aliases_for(CUSTOMER_KEYS),
    hints={key.name: f"{key.aliases}, {key.hints}" for key in CUSTOMER_KEYS} | everyday.CUSTOMER_HINTS,
    volumes={"demand_volume": "demand", "supply_volume": "supply"},
    nouns=everyday.CUSTOMER_NOUNS,
)
SOURCES = headings_of(SOURCE_KEYS, COORDINATES)
SOURCES = SOURCES._replace(
    text=(*SOURCES.text, "product"),
    numbers=(*SOURCES.numbers, "share"),
    required=("id",),
    aliases={**IDS, **PLACES, **aliases_of(SOURCE_KEYS), **everyday.PRODUCT_COLUMNS},
    hints={**SOURCES.hints, "product": "makes, goods, item, sku, article, (labels)", "share": "mix, part"},
    nouns=everyday.SOURCE_NOUNS,
)
SIZES = headings_of(SIZE_KEYS)
SIZES = SIZES._replace(
    text=("size", "hub"),
    required=("size",),
    aliases=everyday.SIZE_COLUMNS | aliases_of(SIZE_KEYS),
    hints={**SIZES.hints, "hub": "(ids)"},
    nouns=everyday.HUB_NOUNS,
)

"""Where a file has loads in several dimensions, such as weight and volume, chooses those that the vehicles limit."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ....io.tables.book import Book
from ....io.tables.grid import Headings
from ....io.tables.names import AMOUNTS, PAIR_NOUNS, PAIRS, dimension_in, guess
from ....io.tables.settings import Settings
from ....io.units import VOLUME, WEIGHT, dimension_of, split_unit
from ...model.instance.network import DEMANDS
from .everyday_names import CUSTOMER_NOUNS, FLOW_TABLE, HUB_NOUNS, ROOMS, VEHICLE_NOUNS
from .site_headings import CUSTOMERS, HUBS, TABLE_NAMES


def _of_any_dimension(*owners: str) -> str:
    measures = "weight", "volume", "quantity"
    return ", ".join(
        [*owners, *(f"{a} {b}" for own in owners for one in measures for a, b in ((own, one), (one, own)))]
    )


NAMES = {
    "demand": f"{_of_any_dimension('demand', 'delivery', 'order')}, {DEMANDS}, amount, {AMOUNTS}, total weight, "
    "gross weight, total volume, cube, volumen",
    "supply": _of_any_dimension("supply", "pickup", "return", "collection"),
    "amount": f"amount, {PAIRS['amount']}, cube",
    "capacity": ROOMS,
}
_SECOND = {"demand": "demand_volume", "supply": "supply_volume", "amount": "volume", "capacity": "volume_capacity"}
_NOUNS = f"{CUSTOMER_NOUNS} {HUB_NOUNS} {VEHICLE_NOUNS}"
_FLOWS = Headings(("origin", "destination"), (), (), aliases=PAIRS, nouns=PAIR_NOUNS)


class Dimensions(NamedTuple):
    """Those of a load and of its volume, where they are known."""

    first: str = ""
    second: str = ""

    def wanted(self, *keys: str) -> dict[str, tuple[str, str]]:
        """For `Headings`."""
        pairs = (
            (own, dimension, key) for key in keys for own, dimension in zip((key, _SECOND[key]), self, strict=True)
        )
        return {own: (dimension, NAMES[key]) for own, dimension, key in pairs if dimension}


def could_be(key: str, heading: str) -> bool:
    return bool(guess({0: heading}, {key: NAMES[key]}, _NOUNS))


def dimensions_among(headings: Iterable[str], *keys: str) -> list[str]:
    """Of those that could be one of these keys. It is empty for one that does not say."""
    own = (heading for heading in headings if heading not in _SECOND.values() or heading == "volume")
    return list(dict.fromkeys(dimension_in(one) for one in own if any(could_be(key, one) for key in keys)))


def choose_dimensions(book: Book, settings: Settings, vehicles: Headings | None) -> Dimensions:
    """`vehicles` are the headings of that table, if it counts."""
    if vehicles is None:
        return Dimensions(*(_of_setting(settings, key) for key in ("vehicle_capacity", "volume_capacity")))
    stated = [dimension_in(book.stated(f"vehicles.{key}")) for key in ("capacity", "volume_capacity")]
    rooms = dimensions_among(book.preview("vehicles", vehicles).header.cells, "capacity")
    if book.stated("vehicles.capacity") or len(rooms) < 2 or "" in rooms:
        return Dimensions(stated[0] or (rooms[0] if len(rooms) == 1 else ""), stated[1])
    loads, hubs = _offered(book), _in_table(book, "hubs", HUBS, "capacity")
    chosen = [dimension_in(book.stated(column)) for column in ("customers.demand", "orders.demand", "flows.amount")]
    ranked = sorted(
        (one for one in rooms if one in loads or "" in loads),
        key=lambda one: (one not in chosen, one not in hubs, one != WEIGHT, one == VOLUME),
    )
    first, *others = ranked or rooms[:1]
    return Dimensions(first, stated[1] or (VOLUME if VOLUME in others else "".join(others[:1])))


def _of_setting(settings: Settings, key: str) -> str:
    if key not in settings:
        return ""
    table, row = settings.place(key)
    unit, label = split_unit(table.text(row, "value"))[1], table.text(row, "setting")
    return dimension_of(unit.name) if unit else dimension_in(label.replace(key, "capacity"))


def _offered(book: Book) -> list[str]:
    flows: Mapping[str, str] = book.could_guess(FLOW_TABLE, TABLE_NAMES)
    return [
        *_in_table(book, "customers", CUSTOMERS, "demand", "supply"),
        *_in_table(book, "orders", CUSTOMERS, "demand", "supply"),
        *_in_table(book, flows.get("flows", "flows"), _FLOWS, "amount"),
    ]


def _in_table(book: Book, name: str, headings: Headings, *keys: str) -> list[str]:
    return dimensions_among(book.preview(name, headings).header.cells, *keys) if name in book else []

"""Everyday names for columns, settings and tables. They are tried only for what has no exact name."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from ..units import LENGTH, LOAD, PERIODS, TIME, VOLUME, WEIGHT, dimension_of, unit_in, unit_named

# For each of our names the other spellings, with commas between and the likeliest first. Case, accents, plurals and
# spacing do not count. `@` is a noun for what the table lists. A bare unit is its measure, such as `load`. The name of
# a limit may also have the word max.
Aliases = Mapping[str, str]

SITE_NOUNS = "site location node point place"
IDS = {
    "id": "@ id, code, key, ref, identifier, @ number, @ no, @ nr, name, @, nom, nombre, nome, naam, bezeichnung, "
    "number, no, nr, nummer, label, city, town, ort, stadt, ville, ciudad"
}
PLACES = {
    "x": "x coord, x coordinate, coord x, coordinate x, x pos, pos x, x position, easting",
    "y": "y coord, y coordinate, coord y, coordinate y, y pos, pos y, y position, northing",
    "lat": "latitude, latitud, latitudine, breitengrad, breite, breedtegraad",
    "lon": "longitude, lng, long, longitud, longitudine, längengrad, länge, laengengrad, lengtegraad",
}
AMOUNTS = "quantity, qty, volume, weight, load, tonnage, menge, gewicht, quantité, poids, cantidad, quantità, aantal"
PAIR_NOUNS = f"{SITE_NOUNS} customer client id name code city"
PAIRS = {
    "origin": "from, source, sender, shipper, consignor, ship from, orig, src, start, von, quelle, absender, origine, "
    "origen, origem, de, van",
    "destination": "to, target, receiver, recipient, consignee, ship to, dest, dst, end, nach, ziel, empfänger, "
    "destino, destinazione, vers, naar",
    "amount": f"{AMOUNTS}, flow, demand, shipment, total quantity, total volume, total weight",
    "distance": "dist, road distance, driving distance, length, mileage, entfernung, distanz, distancia, distanza",
    "time": "travel time, driving time, drive time, duration, fahrzeit, dauer, durée, temps, tiempo",
    "cost": "allocation cost, assignment cost, price, money, kosten, coût, costo",
    "customer": "client, customer id, customer name, kunde, cliente",
    "hub": "depot, warehouse, dc, facility, hub id, hub name",
    "supplier": "vendor, supplier id, supplier name, lieferant",
    "product": "item, sku, article, product id, product name, artikel",
}
SETTING_COLUMNS = {
    "setting": "parameter, param, key, option, name, item, einstellung, paramètre, parámetro",
    "value": "val, wert, valeur, valor, valore, waarde",
    "meaning": "description, note, comment, remark",
}
TABLE_NOUNS = "list table data sheet matrix master input"
TABLES = {
    "settings": "parameter, param, config, configuration, option, assumption, einstellungen, paramètre, parámetro",
    "customers": "client, store, shop, outlet, delivery point, demand point, customer location, customer site, "
    "kunden, cliente, clienti, klanten, filialen",
    "distances": "dist, road distance, driving distance, entfernungen, distanzen, distancia, distanze",
    "travel_times": "driving time, drive time, fahrzeiten",
}

_FILLERS = {*PERIODS} | {"daily", "weekly", "monthly", "annual", "yearly", "in", "of", "the"}
_FILLERS |= {"deg", "degree", "decimal", "gps", "geo", "wgs84", "avg", "average"}
_MOST = {"max", "maximum", "maximal", "maximale"}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_RATE = re.compile(r"(?:/|\bper\b)\s*\w+")
_PER = {LOAD: "unit", LENGTH: "km", TIME: "hour"}  # whichever unit a rate has
_LONGEST = 80
_DIMENSION_WORDS = {
    WEIGHT: {"weight", "payload", "tonnage", "mass", "gewicht", "nutzlast", "poids", "peso"},
    VOLUME: {"volume", "cube", "volumen", "ladevolumen"},
}


def guess(names: Mapping[int, str], aliases: Aliases, nouns: str = "") -> dict[str, int]:
    """The place of the name that is likeliest to be each of ours. Between equally likely ones there is no guess."""
    forms = {place: _forms(name, nouns) for place, name in names.items() if len(name) <= _LONGEST}
    found = {}
    for ours, others in aliases.items():
        ranks = _ranks(ours, others)
        fits = sorted(
            (min(ranks[form] for form in own if form in ranks), place)
            for place, own in forms.items()
            if not own.isdisjoint(ranks)
        )
        if fits and (len(fits) == 1 or fits[0][0] < fits[1][0]):
            found[ours] = fits[0][1]
    return found


def dimension_in(name: str) -> str:
    """Of a column of loads, by its unit or else by its words. Empty if it does not say."""
    if unit := unit_in(name, LOAD).name:
        return dimension_of(unit)
    return next((dimension for dimension, words in _DIMENSION_WORDS.items() if words & {*_words(name)}), "")


def spaced(name: str) -> str:
    """Its words in lower case, without accents."""
    return " ".join(_words(name))


@lru_cache(4096)
def telling_words(name: str) -> frozenset[str]:
    """In the singular, without fillers."""
    return frozenset("max" if word in _MOST else _singular(word) for word in _words(name)) - _FILLERS - {"per", "@"}


def fits_as_a_bound(key: str, name: str, is_a_time: bool) -> bool:
    """A name for a least amount fits only a key that is one, and no other name fits that."""
    return is_a_least(name, is_a_time) == key.startswith("min_")


def is_a_least(name: str, is_a_time: bool) -> bool:
    """After the name of a time, min is its unit."""
    return bool(
        re.search(r"^min |\b(?:minim|mindest|least|lower)" + r"|(?<!per) min\b" * (not is_a_time), spaced(name))
    )


@lru_cache(256)
def _ranks(ours: str, others: str) -> dict[str, int]:
    spellings = ["".join(map(_singular, _words(one))) for one in (ours, *others.split(",")) if one]
    spellings += [f"max{one}" for one in spellings] * bool(re.search("capacity|^max_|per_hub", ours))
    return {spelling: spellings.index(spelling) for spelling in spellings}


@lru_cache(4096)
def _forms(name: str, nouns: str) -> frozenset[str]:
    """The name as it is, without units and fillers, and then with its noun as `@` or left out."""
    # Of what is in brackets only a rate matters: a cost for each pallet is no fixed cost.
    plain = re.sub(r"(?:/|\bper\b)[\s_]*1000?(?!\d)", " per ", _plain(name))
    words = _words(_BRACKETS.sub(lambda inside: f" {' '.join(_RATE.findall(inside[1]))} ", plain))
    kept, measure, most = [], "", "max" * (not _MOST.isdisjoint(words))
    for before, word in zip(["", *words], words, strict=False):
        unit = None if word == "to" or (word, before) == ("min", "") else unit_named(word)
        if before == "per" and word not in PERIODS:
            kept.append("per" + _PER.get(unit.measure if unit else "", _singular(word)))
        elif unit:
            measure = unit.measure
        elif word not in ("per", *_MOST) and _FILLERS.isdisjoint((word, _singular(word))):
            kept.append(_singular(word))
    own = {_singular(noun) for noun in _words(nouns)}
    rest = "".join(word for word in kept if word not in own)
    marked = "@" * (not own.isdisjoint(kept)) + rest
    forms = (most + form for form in ("".join(kept) or measure, marked, rest) if form)
    return frozenset({"".join(map(_singular, words)), *forms} - {""})


def _plain(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", name))
    return "".join(letter for letter in spaced.casefold() if not unicodedata.combining(letter))


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W_]+|@", _plain(name).replace("/", " per ").replace("#", " no "))


def _singular(word: str) -> str:
    """Days are a length of time, and no period."""
    return re.sub(r"(?<=\w\w)(?<!s)(?<!day)s$", "", re.sub(r"ies$", "y", word))

"""Units in headings and beside numbers. Only known ones count, since the k of `5k` changes the number."""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from .clock import PER_HOUR

MONEY, LOAD, LENGTH, TIME = "money", "load", "length", "time"
VOLUME, EMISSION = "volume", "emission"  # further measures, which may be in any unit of loads
WEIGHT = "weight"


class Unit(NamedTuple):
    name: str
    measure: str
    per: str = ""  # what follows the stroke of a rate

    def __str__(self) -> str:
        return f"{self.name}/{self.per}" if self.per else self.name


NO_UNIT = Unit("", "")


# The spellings of one unit are joined by `=`.
_SPELLINGS = {
    MONEY: "€=eur=euro=euros $=usd=us$=dollar=dollars=cad=c$=ca$=aud=a$=au$=nzd=nz$=sgd=s$=hkd=hk$=mxn=mx$=ars=clp=cop "
    "£=gbp ¥=jpy=cny=rmb=円=元 ₹=inr=rs chf=fr=sfr kr=sek=nok=dkk=isk zł=pln=zl kč=czk huf=ft lei=ron r$=brl r=zar "
    "₽=rub=руб ₺=try=tl ₩=krw=원 ₴=uah=грн ₪=ils ฿=thb ₫=vnd ₱=php ₦=ngn rp=idr rm=myr лв=bgn aed sar egp kes twd=nt$ "
    "k€=keur=teur=t€ k$=kusd k£=kgbp kchf=tchf",
    LOAD: "kg=kgs=kilo=kilos=kilogram=kilograms=кг t=to=tonne=tonnes=tonnen=mt tons=ton shortton "
    "g lb=lbs=pounds m3=m³=cbm ldm teu "
    "ft3=ft³=cuft=cft l=litre=litres=liter=liters gal=gallon=gallons "
    "pallets=pallet=pal=plt=plts=paletten=palette=palettes "
    "units=unit=pcs=pc=piece=pieces=items=item=stk=stück=ea parcels=parcel=packages=package=colli "
    "boxes=box=cases=case=cartons=carton=crates=crate",
    LENGTH: "km=kms=kilometre=kilometres=kilometer=kilometers=км mi=mile=miles m=metre=metres=meter=meters feet=foot",
}
THOUSANDS = {f"k{currency}": currency for currency in ("€", "$", "£", "chf")}
# Units of one dimension can be converted. Any other is a dimension of its own.
_DIMENSIONS = {
    **dict.fromkeys(("kg", "t", "tons", "shortton", "g", "lb"), WEIGHT),
    **dict.fromkeys(("m3", "ft3", "l", "gal"), VOLUME),
    **dict.fromkeys(("km", "mi", "m", "feet"), LENGTH),
    **dict.fromkeys(("units", "parcels", "boxes"), "pieces"),
    **THOUSANDS,
}
_TIMES = {PER_HOUR[name]: Unit(name, TIME) for name in ("s", "min", "h", "days")}
_UNITS = {
    **{word: _TIMES[count] for word, count in PER_HOUR.items()},
    **{
        word: Unit(spellings.split("=")[0], measure)
        for measure, units in _SPELLINGS.items()
        for spellings in units.split()
        for word in spellings.split("=")
    },
    **dict.fromkeys(("kph", "kmh"), Unit("km", LENGTH, "h")),
    "mph": Unit("mi", LENGTH, "h"),
}
_PERIODS = "day d tag jour", "week wk woche semaine", "month mo monat mois", "year yr a annum jahr an"
PERIODS = {word: words.split()[0] for words in _PERIODS for word in words.split()}
_RATES = {*PERIODS} | {"trip", "route", "tour", "stop", "vehicle", "truck", "hub", "tkm"}
_AROUND = re.compile(r"([+\-−]?)([^\d+\-−]*?)\s*([+\-−]?[.,]?\d(?:[\d.,'’\s]*\d)?)(?:[.,][-–—]{1,2})?\s*(.*)", re.S)
_OTHER_MARKS = str.maketrans("٫٬￥￡￦", ".,¥£₩") | {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_LONGEST = 80
_WORD = re.compile(r"[a-z]{0,2}[$€£¥₹₽₺₩₴₪฿₫₱₦]|[^\W_]+|[()\[\]]")
_SPELT_OUT = {
    r"\b(?:daily|täglich\w*)\b": " (per day) ",
    r"\b(?:weekly|wöchentlich\w*)\b": " (per week) ",
    r"\b(?:monthly|monatlich\w*)\b": " (per month) ",
    r"\b(?:annual|annually|yearly|jährlich\w*)\b|\bp\.a\b": " (per year) ",
    r"\bhourly\b": " (per h) ",
    r"\bcubic m\w*": "m3",
    r"\bcu(?:bic)? f(?:ee|oo)?t\b": "ft3",
    r"\btkm\b": "t km",
    r"\bmetric tons?\b": "t",
    r"\b(?:short|us) tons?\b": "shortton",
    r"/|\b(?:pro|par|je)\b": " per ",
}
_CURRENCY = "(?:[$€£¥]|eur|usd|gbp|chf)"
_SCALES = {
    r"\b(?:billions?|bn|mrd|milliarden)\b": Fraction(10**9),
    rf"\b(?:millions?|millionen|millones|mio|mln)\b|\bm{{1,2}} ?{_CURRENCY}|{_CURRENCY} ?m[mn]?\b": Fraction(10**6),
    rf"\b(?:thousands?|tsd|tausend|milliers|(?:x ?)?(?:1[ ,.']?)?000'?s?)\b|\(k\)|{_CURRENCY} ?k\b": Fraction(1000),
    r"\b(?:cents?|ct|pence|centimes|rappen)\b|¢": Fraction(1, 100),
}
_ALSO_WORDS = {"to", "try", "cop", "min", "ft", "fr", "rs", "rm", "tl", "lei", "ron", "r"}  # units only in brackets


def unit_named(text: str) -> Unit | None:
    first, *rates = (part.strip(" .\xa0") for part in re.split(r"/|\bper\b", text.casefold()))
    if first not in _UNITS:
        return Unit(first, MONEY) if len(first) == 1 and unicodedata.category(first) == "Sc" and not rates else None
    if not all(rate in _RATES or rate in _UNITS for rate in rates):
        return None
    per = "/".join(rate if rate in _RATES else _UNITS[rate].name for rate in rates)
    return _UNITS[first]._replace(per=per) if per else _UNITS[first]


def dimension_of(unit: str) -> str:
    return _DIMENSIONS.get(unit, unit)


def can_measure(unit: Unit, measure: str) -> bool:
    return unit.measure == (LOAD if measure in (VOLUME, EMISSION) else measure)


@lru_cache(256)  # a matrix asks for each of its columns
def unit_in(heading: str, kind: str) -> Unit:
    """As much as it says of a quantity such as `money/length`: `Rent (EUR/year)`, `Annual rent`, `cost_per_mile`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", unicodedata.normalize("NFKC", heading)).casefold()
    for pattern, plain in _SPELT_OUT.items():
        text = re.sub(pattern, plain, text)
    (top, *below), words = kind.split("/"), _WORD.findall(text)
    found, per, is_inside, is_rate = NO_UNIT, list[str](), False, False
    for word, following in zip(words, [*words[1:], ""], strict=False):
        unit, is_last = _UNITS.get(word), following in ("", "per")
        is_meant = is_inside or is_rate or (word not in _ALSO_WORDS and (is_last or word[1:] or not word.isalpha()))
        if word in "()[]" or word == "per":
            is_inside, is_rate = word in "([" or (is_inside and word == "per"), word == "per"
        elif word in PERIODS and (is_rate or (len(word) > 2 and (is_inside or is_last))):
            per.append(word)
        elif is_rate and (word in ("100", "1000") or (unit and unit.measure != MONEY and not unit.per)):
            per.append(unit.name if unit else word)
        elif unit and is_meant and (can_measure(unit, top) or (is_inside and top == LOAD and unit.measure == MONEY)):
            is_a_count = dimension_of(found.name) in ("", "pieces", "pallets")  # parcel_weight_kg is in kg
            found = unit if is_inside or is_a_count else found
        elif unit and is_meant and word != "m" and any(can_measure(unit, measure) for measure in below):
            per.append(unit.name)
        elif word != "and":
            is_rate = False
    return found._replace(per="/".join(dict.fromkeys(filter(None, (found.per, *per)))))


@lru_cache(256)
def scale_in(heading: str) -> Fraction:
    """Of `Rent (million EUR)` or `Cents per km`. What follows the stroke of a rate is no scale."""
    text = re.sub(r"(?:/|\b(?:per|pro|par|je)\b) *\w+(?:[ ,.']000)?", " ", heading.replace("_", " ").casefold())
    return next((scale for words, scale in _SCALES.items() if re.search(words, text)), Fraction(1))


def split_unit(text: str) -> tuple[str, Unit | None]:
    """The numeral, in ASCII digits, and its unit. Other words are left on it, so that it is no number."""
    if not text.strip("0123456789.,"):
        return text, None
    if not text.isascii():
        text = re.sub(r"\d", lambda digit: str(int(digit[0])), text.translate(_OTHER_MARKS))
    if text.count("-") == 1 and (money := unit_named(text.strip("- \xa0"))) and money.measure == MONEY:
        return "0", money  # as accountants write it
    if len(text) > _LONGEST or not (found := _AROUND.fullmatch(text)):
        return text, None
    sign, before, numeral, after = found.groups()
    if not before and not after:
        return sign + numeral, None
    if before.endswith(".") and not before[:-1].isalpha():  # the point of $.50
        before, numeral = before[:-1], f".{numeral}"
    unit = unit_named(f"{before} {after}".strip())
    if before and unit is None and (same := unit_named(before)) == unit_named(after):  # $450 USD
        unit = same
    return (sign + numeral, unit) if unit and (unit.measure == MONEY or not before) else (text, None)

"""Brings the numbers of one instance into the same units.

Tables are read once as they are, and the ledger hears of each column's unit. If those agree, no number changes. If not,
the ledger settles on one unit for each measure, and the tables are read again.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cache
from typing import Any, Literal, NamedTuple

from ..errors import InputError
from ..questions import Answer, Question
from .clock import PER_HOUR
from .faults import refuse
from .units import (
    EMISSION,
    LENGTH,
    LOAD,
    MONEY,
    PERIODS,
    THOUSANDS,
    TIME,
    VOLUME,
    Unit,
    can_measure,
    dimension_of,
    unit_named,
)

PERIOD = "period"
UNIT_SETTINGS = {
    MONEY: "currency",
    LENGTH: "distance_unit",
    LOAD: "load_unit",
    EMISSION: "emission_unit",
    PERIOD: "load_period",
}
DAYS_PER_YEAR = 365

_IN_YEARS = {"week": Fraction(7, DAYS_PER_YEAR), "month": Fraction(1, 12), "year": Fraction(1)}
_IN_PINT = {"m3": "m**3", "ft3": "ft**3", "shortton": "short_ton"}
_ODD = {"m", "feet", "g", *THOUSANDS}  # nobody gives a rate or a speed in these without saying so
# Whose unit the others take:
_BINDING, _DEMANDED, _RATE, _OTHER = range(4)


class Quantity(NamedTuple):
    kind: str  # a measure, or a rate such as `money/load/length`
    role: Literal["", "demand", "route", "road"] = ""  # what customers send or get; what concerns one route; a distance


BETWEEN_SITES = Quantity(LENGTH, "road")


class Misfit(Exception):
    """A unit that the quantity cannot have."""


class _Statement(NamedTuple):
    rank: int
    where: str


class Conversion(NamedTuple):
    """By measure, where units differ."""

    bases: Mapping[str, str] = {}
    bare: Mapping[tuple[str, bool], str] = {}  # what a number without a unit is in, also by whether it is a rate
    days_per_year: float = DAYS_PER_YEAR

    def factor(self, measure: str, unit: str, is_rate: bool) -> Fraction:
        if measure not in self.bases:
            return Fraction(1)
        base = self.bases[measure]
        return _ratio(unit or self.bare.get((measure, is_rate), base), base)

    def in_years(self, period: str) -> Fraction:
        return _IN_YEARS.get(period) or 1 / Fraction(self.days_per_year)


NO_CONVERSION = Conversion()


class Ledger:
    def __init__(self, conversion: Conversion = NO_CONVERSION) -> None:
        self.conversion = conversion
        self.has_hours = False  # whether anything says that times are on a clock
        self.bare_times: dict[str, str] = {}  # where each key stands that does not
        self.time_units: dict[str, str] = {}  # that settings name for such keys
        self.bare_distances = ""  # where those between sites stand, if they name no unit
        self.settings: dict[str, str] = {}  # the units that settings name, by measure
        self.days_per_year: float = DAYS_PER_YEAR
        self._tons = ""  # where a unit is just called tons, which beside pounds are not metric
        self._stated = defaultdict[str, dict[str, _Statement]](dict)
        self._bare = defaultdict[str, dict[str, bool]](dict)  # by place, whether it is a rate

    def bind(self, measure: str, unit: str, where: str) -> None:
        """To a unit that cannot be converted."""
        self._state(measure, unit, _Statement(_BINDING, where))

    def _state(self, measure: str, unit: str, statement: _Statement) -> None:
        self._stated[measure][unit] = min(
            statement, self._stated[measure].get(unit, statement), key=lambda one: one.rank
        )

    def factor(self, quantity: Quantity, unit: Unit, where: str) -> Fraction:
        """For the numbers at this place."""
        top, *below = quantity.kind.split("/")
        given, factor = _by_measure(unit, top, below)
        rank = _DEMANDED if quantity.role == "demand" else _RATE if LENGTH in below or TIME in below else _OTHER
        if TIME in given:
            factor, self.has_hours = factor * Fraction(PER_HOUR[given[TIME]]).limit_denominator(24), True
        for measure in (one for one in (top, *below) if one != TIME):
            if given.get(measure) == "tons":
                given[measure], self._tons = "t", where
            if measure in given:
                self._state(measure, given[measure], _Statement(rank, where))
            else:
                self._bare[measure][where] = bool(below)
                self.bare_distances = where if quantity == BETWEEN_SITES else self.bare_distances
            factor *= self.conversion.factor(measure, given.get(measure, ""), bool(below)) ** (
                1 if measure == top else -1
            )
        if PERIOD in given and not below and top in (MONEY, LOAD, VOLUME):
            factor *= self._for_period(quantity, given[PERIOD], _Statement(rank, where))
        return factor

    def _for_period(self, quantity: Quantity, period: str, statement: _Statement) -> Fraction:
        """A route takes a day, and carries one load, however seldom it is driven."""
        if quantity.role == "route" and (period == "day" or quantity.kind != MONEY):
            return Fraction(1)
        self._state(PERIOD, period, statement)
        return self.conversion.in_years(self.conversion.bases.get(PERIOD, period)) / self.conversion.in_years(period)

    def unit_of(self, measure: str) -> str:
        """Empty if nothing says."""
        return self.conversion.bases.get(measure) or next(iter(self._stated[measure]), self.settings.get(measure, ""))

    def labels(self, given: Mapping[str, str]) -> dict[str, str]:
        """For a report, by setting: those that are `given`, and otherwise the units that the tables name."""
        named = {key: self.unit_of(measure) for measure, key in UNIT_SETTINGS.items() if measure != PERIOD}
        if any(statement.rank == _BINDING for statement in self._stated[LENGTH].values()):
            del named[UNIT_SETTINGS[LENGTH]]  # lat and lon say nothing of a matrix beside them
        return {**named, **given} | ({"time_unit": "h"} if self.has_hours else {})  # to which times were converted

    def settled(self) -> Conversion | None:
        """None if the units agree. Raises InputError where they cannot be made to."""
        refuse(self._clashes())
        bases, bare, faults = {}, {}, []
        for measure in [measure for measure in self._stated if measure != PERIOD]:
            named, units = self.settings.get(measure, ""), self._ranked(measure)
            if not (self._bare[measure] and units and dimension_of(named) == dimension_of(units[0])):
                named = ""
            if len({*units, named} - {""}) < 2 or dimension_of(units[0]) not in (
                "weight",
                VOLUME,
                LENGTH,
                *THOUSANDS.values(),
            ):
                continue
            is_bound = self._stated[measure][units[0]].rank == _BINDING
            usual = [unit for unit in units if unit not in _ODD]
            bases[measure] = units[0] if is_bound else named or (usual or units)[0]
            for where, is_rate in self._bare[measure].items():
                bare[measure, is_rate] = own = named or (usual[0] if is_rate and len(usual) == 1 else "")
                faults += [] if own else [self._lacks_unit(measure, where)]
        refuse(faults)
        if {*self._stated[PERIOD]} - {period := self._period()}:
            bases[PERIOD] = period
        return Conversion(bases, bare, self.days_per_year) if bases else None

    def _ranked(self, measure: str) -> list[str]:
        return sorted(self._stated[measure], key=lambda unit: self._stated[measure][unit].rank)

    def _period(self) -> str:
        """That of the loads, or else the shortest."""
        stated = self._stated[PERIOD]
        demanded = [period for period, statement in stated.items() if statement.rank <= _DEMANDED]
        return self.settings.get(PERIOD) or min(demanded or stated, key=NO_CONVERSION.in_years, default="")

    def _clashes(self) -> Iterator[str]:
        if self._tons and "lb" in self._stated[LOAD]:
            yield f"{self._tons} is in tons, which beside pounds may be of 2,000 lb; write short tons or tonnes"
        for measure, stated in self._stated.items():
            units = [unit for unit in self._ranked(measure) if unit != "units" or "pallets" not in stated]
            for unit in (one for one in units if measure != PERIOD and dimension_of(one) != dimension_of(units[0])):
                yield (
                    f"{stated[units[0]].where} is in {units[0]}, but {stated[unit].where} is in {unit}, "
                    "and there is no converting those; give both in one unit"
                )

    def _lacks_unit(self, measure: str, where: str) -> str:
        units = " and ".join(f"{statement.where} is in {unit}" for unit, statement in self._stated[measure].items())
        setting = f", or give the setting {UNIT_SETTINGS[measure]}" if measure in UNIT_SETTINGS else ""
        return f"{where} names no unit of {measure}, while {units}; add the unit to its heading{setting}"

    def questions(self) -> Iterator[Question]:
        """Once the tables are read in the same units."""
        stated, period = self._stated[PERIOD], self._period()
        if period not in ("", "day", self.settings.get(PERIOD)) and stated[period].rank > _DEMANDED:
            answers = [Answer(f"those of a {own}", {"settings.load_period": own}) for own in ("day", period)]
            yield Question(f"{stated[period].where} is by the {period}, but for which period are the loads?", answers)
        for measure in (one for one in (LENGTH, MONEY) if one not in self.conversion.bases and self._stated[one]):
            if (unit := self.unit_of(measure)) in _ODD and not self.settings.get(measure):
                setting, usual = f"settings.{UNIT_SETTINGS[measure]}", THOUSANDS.get(unit, "km")
                for where in (place for place, is_rate in self._bare[measure].items() if is_rate or measure == MONEY):
                    text = f"{where} names no unit, while {self._stated[measure][unit].where} is in {unit}"
                    answers = [Answer(f"all that names none is in {own}", {setting: own}) for own in (usual, unit)]
                    is_plain = measure == MONEY or all(self._bare[measure].values())  # no distance lacks one too
                    yield Question(f"{text}; add its own to its heading", answers[not is_plain :])

    def conversions_of_periods(self) -> Iterator[str]:
        period = self._period()
        for own, statement in self._stated[PERIOD].items():
            if own != period:
                days = f", at {self.days_per_year:g} days a year (the setting days_per_year)" * ("day" in (own, period))
                yield f"{statement.where} is by the {own}, and is converted to the loads' period of a {period}{days}"


def _by_measure(unit: Unit, top: str, below: list[str]) -> tuple[dict[str, str], Fraction]:
    """With the factor for a rate such as one for 100 km."""
    if unit.name and not (can_measure(unit, top) or (top == LOAD and unit.measure == MONEY)):
        raise Misfit(f"{unit} is no unit of {top}")
    given, factor = {top: unit.name} if unit.name else {}, Fraction(1)
    for part in unit.per.replace("tkm", "t/km").split("/"):
        own = None if part in ("", "units") else unit_named(part)
        if part in PERIODS and TIME not in below:
            given[PERIOD] = PERIODS[part]
        elif part.isdigit():
            factor /= int(part)
        elif own and part not in PERIODS and (fitting := [one for one in below if can_measure(own, one)]):
            given[fitting[0]] = own.name
        elif own or part in PERIODS:
            wanted = f"a unit of {' and '.join(below)}" if below else "nothing but a period"
            raise Misfit(f"it is given per {part}, but can be per {wanted}")
    return given, factor


def _ratio(unit: str, base: str) -> Fraction:
    if unit == base:
        return Fraction(1)
    if unit in THOUSANDS or base in THOUSANDS:
        return Fraction(1000) ** ((unit in THOUSANDS) - (base in THOUSANDS))
    return Fraction(_registry().Quantity(1, _IN_PINT.get(unit, unit)).m_as(_IN_PINT.get(base, base)))


@cache
def _registry() -> Any:
    """It takes a few tenths of a second to load, so only a file with mixed units does."""
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)


def named_in_setting(measure: str, text: str) -> str:
    """A label such as `roll cages` names no unit that we know."""
    if measure == PERIOD:
        if text.casefold() not in PERIODS:
            raise InputError(f"{UNIT_SETTINGS[PERIOD]} must be day, week, month or year, found {text!r}")
        return PERIODS[text.casefold()]
    name = unit.name if (unit := unit_named(text)) and can_measure(unit, measure) else ""
    return "t" if name == "tons" else name

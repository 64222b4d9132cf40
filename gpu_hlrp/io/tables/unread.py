"""Judges a column or table that is not read: whether it could hold a rule, and which of ours it may be."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from difflib import SequenceMatcher, get_close_matches
from itertools import product

from ...errors import listing
from ...questions import Answer, Question
from ..calendar import ends_of_window, is_on_a_clock
from ..numerals import readings
from ..units import LENGTH, LOAD, MONEY, TIME, Unit, can_measure, split_unit, unit_in
from .grid import Grid, Headings, key_of, sample_of
from .header import RIVALS
from .names import PLACES, TABLE_NOUNS, Aliases, fits_as_a_bound, guess, spaced, telling_words
from .table import TRUTHS, Table

NUMBERS, TIMES, RANGES, DATES, FLAGS, IDS, LABELS = "numbers", "times", "ranges", "dates", "flags", "ids", "labels"
ANY_HEADINGS = Headings((), (), ())
_IN_WORDS = {RANGES: "times", IDS: "ids of sites or vehicles"}

# A heading is harmless if it has such words, and beside them only the table's nouns and these last ones.
_ADDRESSES = telling_words("postcode postal zip zipcode plz phone telephone tel mobile fax telefon telefono country")
_IDENTIFIERS = _ADDRESSES | telling_words(
    "id uuid guid ref reference invoice tracking unnamed fid objectid name address addr house hausnummer plate vin"
)
_TEXTS = _IDENTIFIERS | telling_words(
    "label title description note comment remark memo info instruction street post city town village district county "
    "state province email mail website url contact company manager owner driver make model brand registration geometry "
    "wkt ort stadt strasse adresse land bemerkung kommentar bezeichnung kennzeichen nom ville rue pays commentaire "
    "nombre ciudad direccion naam plaats straat"
)
_NUMBERED = telling_words("code no nr number")
_BESIDE = _NUMBERED | telling_words("line e full first last person delivery order account licence")
_DOCUMENT = re.compile(r"(?:order|account|shipment|consignment|job|row) (?:no|nr|number)|license plate|post code")
_OF_TODAY = re.compile(r"(?:current\w*|today\w*|existing|present|old|previous|former|nearest|closest|actual|ist)\b")
_PROSE = re.compile(r"\b(?:read ?me|notes?|about|info|instructions?|licen[cs]e|legend|help|cover|contents|changelog)\b")
_DATE = re.compile(r"\d{1,4}([./-])\d\d?\1\d{1,4}(?: 00:00:00)?")
_STATES = {*TRUTHS, "open", "closed", "active", "inactive", "✓", "✔"} - {"0", "1", "n"}
_SHARE = 1 / 3  # of the cells, since such a column also has n/a, any and the like
_FEW_LABELS, _WORDS_IN_A_LABEL, _FEW_ROWS = 30, 4, 4
_LIKELY, _POSSIBLE, _MOST_OFFERS = 0.65, 0.3, 3


def kind_of_rule(heading: str, texts: Sequence[str], rows: int, ids: Collection[str], nouns: str = "") -> str:
    """What its cells that are not empty hold, of so many rows. Empty if they can hold no rule."""
    words, kind, name = telling_words(heading), _kind_of(texts, rows, ids), spaced(heading)
    own = {word for word in words - telling_words(nouns) - _BESIDE if not word.isdecimal()}
    noun, _, last = name.rpartition(" ")
    is_a_code = noun in spaced(nouns).split() and last in _NUMBERED and len({*texts}) == rows > (last == "number") * 2
    names_a_row = _DOCUMENT.fullmatch(name) or is_a_code  # a Vehicle number among few rows may be a count
    is_harmless = {
        LABELS: own and own <= _TEXTS,
        IDS: (own and own <= _TEXTS) or _OF_TODAY.match(name),
        NUMBERS: (own and own <= _IDENTIFIERS)
        or (re.fullmatch(r"column \d+|no|nr|index", name) and _counts_rows(texts)),
    }.get(kind)
    is_a_name = kind in (LABELS, IDS) and words and words <= telling_words(nouns)
    return "" if is_harmless or is_a_name or names_a_row or (own and own <= _ADDRESSES) else kind


def _kind_of(texts: Sequence[str], rows: int, ids: Collection[str]) -> str:
    tests: dict[str, Callable[[str], object]] = {
        FLAGS: lambda text: text.casefold() in _STATES,
        DATES: _DATE.fullmatch,
        TIMES: is_on_a_clock,
        NUMBERS: lambda text: readings(split_unit(text.removesuffix("%"))[0].strip()),
        RANGES: ends_of_window,
        IDS: lambda text: text in ids or any(part.strip() in ids for part in re.split("[,;|/]", text)),
    }
    for kind, test in tests.items():
        if texts and sum(map(bool, map(test, texts))) >= _SHARE * len(texts):
            return kind
    labels = {text.casefold() for text in texts}
    longest = max((len(label.split()) for label in labels), default=0)
    is_repeated = len(labels) < len(texts) and len(labels) <= _FEW_LABELS
    # In so few cells a label need not repeat, but then it is shorter than free text.
    is_terse = len(texts) <= max(_FEW_ROWS, min(rows // 2, _FEW_LABELS)) and longest <= 2
    has_figures = sum(bool(re.search(r"\d", text)) and len(text.split()) <= 3 for text in texts) > len(texts) / 2
    return LABELS * bool(texts and (is_terse or has_figures or (is_repeated and longest <= _WORDS_IN_A_LABEL)))


def _counts_rows(texts: Sequence[str]) -> bool:
    return any([*texts[:100]] == [str(first + row) for row in range(len(texts[:100]))] for first in (0, 1))


def described(kind: str, texts: Sequence[str]) -> str:
    return f"{_IN_WORDS.get(kind, kind)} ({listing((text[:30] for text in dict.fromkeys(texts)), 3)})"


def about_columns(table: Table, ids: Collection[str], taken: Collection[str]) -> Iterator[Question]:
    """Those whose headings are `taken` have been offered for something that is missing."""
    headings, setting = table.headings, f"columns.{table.headings.table}"
    for place, heading in table.unread_columns().items():
        texts = table.sample(place)
        if (
            heading in taken
            or _is_answered(table, heading)
            or not (kind := kind_of_rule(heading, texts, len(table), ids, headings.nouns))
        ):
            continue
        keys = (key for key in (*headings.known, *headings.hints) if table.lacks(key) or key in table.guessed)
        unfit = "id", *RIVALS, *(key for key, amount in headings.volumes.items() if amount not in table)
        fits = {key: likeness(table, heading, key, kind) for key in keys if key not in unfit}
        ranked = sorted((key for key in fits if fits[key] >= _POSSIBLE), key=lambda key: -fits[key])[:_MOST_OFFERS]
        offers = {
            key: Answer(
                f"{heading!r} is the {key}" + f", and not {table.label(key)!r}" * (key in table),
                {f"{setting}.{key}": heading},
            )
            for key in ranked
        }
        likely = [offers.pop(key) for key in ranked if fits[key] >= _LIKELY and key not in table]
        without = Answer(f"plan without {heading!r}", {f"{setting}.ignore": heading})
        advice = next((f"; {own}" for words, own in headings.advice.items() if re.search(words, spaced(heading))), "")
        text = (
            f"{table.name}: the column {heading!r} is not read, and could hold a rule in its {described(kind, texts)}"
        )
        yield Question(text + advice, [*likely, without, *(() if advice else offers.values())], is_about_unread=True)


def _is_answered(table: Table, heading: str) -> bool:
    """The user has said that another column, or none, is what this one would be taken for."""
    own = table.headings
    names = {key: f"{own.aliases.get(key, '')}, {own.hints.get(key, '')}" for key in own.stated}
    names |= {axis: PLACES[axis] for axis in RIVALS if RIVALS[axis] in table}  # a site has one kind of coordinates
    return bool(guess({0: heading}, names, own.nouns))


def likeness(table: Table, heading: str, key: str, kind: str = "") -> float:
    """From 0 to about 1: how much of one of the key's names is in the heading. A unit that fits counts a little."""
    headings, words = table.headings, telling_words(heading)
    wanted = TIME if key in headings.hours else headings.units.get(key, "").partition("/")[0]
    named = [own for own in (LOAD, LENGTH, MONEY, TIME) if unit_in(heading, own).name]
    fits = any(can_measure(Unit("", own), wanted) for own in named)
    if not fits_as_a_bound(key, heading, wanted == TIME) or (wanted and named and not fits):
        return 0
    shares = [_POSSIBLE * (fits and "/" not in headings.units.get(key, ""))]
    for name in f"{key}, {headings.aliases.get(key, '')}, {headings.hints.get(key, '')}".split(","):
        ours = telling_words(name)
        shared = {one for one in ours if any(SequenceMatcher(None, one, own).ratio() > 0.85 for own in words)}
        if shared - {"max"}:
            shares.append(len(shared) * (0.6 / len(ours) + 0.3 / len(words)) + 0.1 * fits)
        shares.append(_LIKELY * (name.strip() == f"({kind})"))
    return max(shares)


def offers_for(table: Table, choices: Sequence[Sequence[str]]) -> list[Answer]:
    """The unread columns that could be one of these sets of keys."""

    def could_be(key: str, place: int) -> bool:
        texts, heading = table.sample(place), table.header[place]
        if key not in table.headings.numbers:
            return bool(texts) and (key != "id" or len({*texts}) == len(texts) >= min(len(table), 100))
        is_measure = kind_of_rule(heading, texts, len(table), (), table.headings.nouns) and not _counts_rows(texts)
        return table.has_numbers(place) and bool(is_measure or likeness(table, heading, key) >= _LIKELY)

    def fit(keys: Sequence[str], headings: Sequence[str]) -> float:
        return sum(likeness(table, heading, key) for key, heading in zip(keys, headings, strict=True))

    def fitting(key: str) -> list[str]:
        own = [heading for place, heading in table.unread_columns().items() if could_be(key, place)]
        if RIVALS.get(key, "") in table:  # such as x for lon
            return [table.label(RIVALS[key])]
        likely = [heading for heading in own if likeness(table, heading, key) >= _LIKELY]
        others = [one for one in own if all(likeness(table, one, rival) < _LIKELY for rival in table.headings.numbers)]
        return sorted(likely or others, key=lambda heading: -likeness(table, heading, key))[:_MOST_OFFERS]

    found = [(keys, own) for keys in choices for own in product(*map(fitting, keys)) if len({*own}) == len(keys)]
    return [
        Answer(
            " and ".join(f"{heading!r} is the {key}" for key, heading in zip(keys, own, strict=True)),
            {f"columns.{table.headings.table}.{key}": heading for key, heading in zip(keys, own, strict=True)},
        )
        for keys, own in sorted(found, key=lambda one: -fit(*one))[: _MOST_OFFERS * len(choices)]
        if table.headings.aliases and table.headings.table != "settings"
    ]


def number_rows(table: Table) -> bool:
    """Gives ids to sites that have a place, unless some column may hold their own."""
    names = {"id": table.headings.aliases["id"]}
    has_ids = any(guess({0: own}, names, table.headings.nouns) for own in table.unread_columns().values())
    if is_numbered := any(key in table for key in RIVALS) and not (has_ids and table.lacks("id")):
        table.add_column("id", "id", [str(row + 1) for row in range(len(table))])
        table.remark("there is no column id, so the rows are numbered from 1")
    return is_numbered


def is_prose(title: str) -> bool:
    return bool(_PROSE.search(spaced(title)))


def rule_in_table(title: str, grid: Grid, ids: Collection[str]) -> str:
    """What its first column that could hold a rule has. A list of ids may well have no header."""
    for texts in filter(None, map(sample_of, grid.columns)):
        kind = IDS if _kind_of(texts, len(texts), ids) == IDS else kind_of_rule(texts[0], texts[1:], len(texts), ids)
        if kind == IDS or (kind and not is_prose(title)):
            return described(kind, texts[1:] or texts)
    return ""


def about_table(title: str, content: str, absent: Aliases, role: str, reason: str = "") -> Question:
    """`role` is what its columns suggest."""
    named = [*guess({0: title}, absent, TABLE_NOUNS), *get_close_matches(key_of(title), absent, 1, 0.7)]
    roles = dict.fromkeys(one for one in (*named, role) if one in absent)
    answers = [Answer(f"{title!r} is the table {one}", {f"tables.{one}": title}) for one in roles]
    answers.append(Answer(f"plan without {title!r}", {"tables.ignore": title}))
    text = f"the table {title!r} is not read{reason}, and could hold a rule in its {content}"
    return Question(text, answers, is_about_unread=True)

"""Numbers as people write them in tables. The whole column says what a comma or a point means."""

import math
import re
from collections import Counter
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hedom_cy._core.types import Reals

NUMBER = re.compile(r"[-+]?(?:\d++(?:[.,]\d*+)?|[.,]\d++)(?:[eE][-+]?\d++)?")
CURRENCY = re.compile(r"^(?:[A-Z]{0,2}\$|[€£¥₹]|USD|EUR|GBP|CHF) ?| ?(?:[$€£¥₹]|USD|EUR|GBP|CHF)$")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '\u2019\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
# Any word after a number may be its unit. Only a usual one shows that a column holds numbers.
UNIT_SUFFIX = re.compile(r"(?<=\d) ?(?:°|[^\W\d_][^\d]{0,11})$")
USUAL_UNIT = re.compile(
    r"(?<=\d) ?(?:[°mhst]|(?i:km|mi|ft|yd|kg|[km]wh?|(?:min|minute|hr|hour|sec|second|mile|metre"
    r"|meter)s?|minuten|std))\.?$"
)
# How tables mark a missing entry, in the letter cases that occur.
GAPS = frozenset(
    spelling(word)
    for word in ("", "na", "NaN", "n/a", "#n/a", "<na>", "null", "none", "-", "?", "\\n", "\u2014")
    for spelling in (str, str.lower, str.upper, str.title)
)
INFINITY = re.compile(r"(?i)\+?(inf|infinity|∞)")
# So many different entries are enough to tell how a column is written.
MOST_WEIGHED = 1000
# Beside a whole number this large, 1,250 or 1.250 may well be in the thousands.
SMALLEST_TELLING = {",": 10, ".": 100}
THOUSANDS_BESIDE = {".": ",", ",": "."}
COMMA_AS_POINT = str.maketrans(",.", ".?")


def each_matches(pattern: str) -> Callable[[Collection[str]], bool]:
    """Return a test of many cells at once, which is far quicker than a match for each."""
    run = re.compile(f"(?:(?:{pattern})\0)*+")
    return lambda cells: not cells or run.fullmatch("\0".join(cells) + "\0") is not None


are_numbers = each_matches(NUMBER.pattern)
are_counts = each_matches("[0-9]{1,18}+")
_are_plain = each_matches(NUMBER.pattern.replace("[.,]", r"\."))


def is_count(cell: str) -> bool:
    return cell.isascii() and cell.isdecimal() and len(cell) <= 18


def is_number(cell: str) -> bool:
    return NUMBER.fullmatch(cell) is not None


def _undressed(cell: str) -> str:
    return CURRENCY.sub("", cell).replace("\u2212", "-")


def is_amount(cell: str) -> bool:
    """A number, perhaps with a currency or a usual unit, and with marks between its thousands."""
    if is_number(cell):
        return True
    bare = USUAL_UNIT.sub("", _undressed(cell))
    return is_number(bare) or GROUPED.fullmatch(bare) is not None


def is_word(cell: str) -> bool:
    """Whether it is neither a number nor a mark for the lack of one."""
    return not (cell in GAPS or is_amount(cell) or INFINITY.fullmatch(cell))


class Notation(NamedTuple):
    """How the numbers of a column are written."""

    decimal_mark: str = ""  # if any cell shows it
    thousands: str = ""  # a lone mark before three digits stands for thousands if it is this one
    unit: str = ""
    is_bare: bool = True  # it has no currency, no unit and no marks between thousands
    unclear: str = ""  # a cell whose mark could mean either

    def parse(self, cell: str) -> float:
        """Return NaN for what is no number."""
        word = _undressed(cell).removesuffix(self.unit).rstrip()
        grouped = GROUPED.fullmatch(word)
        if grouped and (grouped[1] == self.thousands or not is_number(word)):
            word = word.replace(grouped[1], "")
        if is_number(word):
            return float(word.replace(",", "."))
        return math.inf if INFINITY.fullmatch(word) else math.nan

    def parse_all(self, cells: list[str]) -> Reals:
        if self.thousands != "." and _are_plain(cells):
            return np.array(cells, float)
        if self.decimal_mark == "," and cells and are_numbers(cells):
            with suppress(ValueError):  # at a point, which is for thousands
                return np.array("\0".join(cells).translate(COMMA_AS_POINT).split("\0"), float)
        return np.fromiter(map(self.parse, cells), float, len(cells))


def _common_unit(cells: list[str]) -> str:
    """Where units differ, this is the commonest, and the other cells are then no numbers."""
    units = Counter(found[0].strip() for found in map(UNIT_SUFFIX.search, cells) if found)
    return units.most_common(1)[0][0] if 2 * units.total() > len(cells) else ""


def _shown_mark(word: str, has_english_currency: bool) -> str:
    """Return the decimal mark that one cell shows, as ``2,5``, ``1.200.000`` and ``$1,200`` do."""
    if not (grouped := GROUPED.fullmatch(word)):
        return next((mark for mark in ".," if mark in word and is_number(word)), "")
    if is_number(word):
        return "." * has_english_currency
    return {",": ".", ".": ","}.get(grouped[1], "")


def _could_mean_either(mark: str, lone: Collection[str], largest: int, delimiter: str) -> bool:
    """Judge a mark that only ever stands before three digits, as it does in the `lone` cells."""
    is_telling = largest >= SMALLEST_TELLING[mark]
    if mark == ".":
        return is_telling and delimiter in (";", "\t")
    # Semicolons part the columns where a comma is the decimal mark.
    return is_telling or delimiter != ";" or all(one.endswith("000") for one in lone)


def notation_of(
    cells: Collection[str], delimiter: str, mark_of_table: Callable[[], str] = str
) -> Notation:
    """`mark_of_table` gives the decimal mark that other columns show, if they do."""
    if are_counts(cells):
        return Notation()
    others = [cell for cell in cells if not cell.isdecimal() and cell not in GAPS]
    marks = {mark for mark in ".," if mark in "".join(others)}
    marked = (cell for cell in others if not marks.isdisjoint(cell))
    if len(marks) == 1 and are_numbers(others) and not all(map(GROUPED.fullmatch, marked)):
        return Notation(mark := marks.pop(), THOUSANDS_BESIDE[mark])
    others = list(dict.fromkeys(others))[:MOST_WEIGHED]
    unit, marks, lone = _common_unit(list(map(_undressed, others))), set[str](), {}
    for cell in others:
        word = _undressed(cell).removesuffix(unit).rstrip()
        marks.add(_shown_mark(word, cell.startswith(("$", "£"))))
        if is_number(word) and (grouped := GROUPED.fullmatch(word)):
            lone[cell] = grouped[1]
    marks.discard("")
    decimal_mark = marks.pop() if len(marks) == 1 else ""
    if lone and not decimal_mark:
        largest = max((int(cell[:9]) for cell in cells if cell.isdecimal()), default=0)
        (cell, mark), *_ = lone.items()
        is_open = len(set(lone.values())) > 1 or _could_mean_either(mark, lone, largest, delimiter)
        # Beside decimal commas a point is for thousands. Beside decimal points a comma may not be,
        # since dates and codes have points in any language, so that only settles an open case.
        if (is_open or mark == ".") and mark_of_table() not in ("", mark):
            decimal_mark = mark_of_table()
        elif is_open:
            return Notation(unit=unit, is_bare=False, unclear=cell)
        else:
            return Notation(mark, unit=unit, is_bare=are_numbers(others))
    thousands = THOUSANDS_BESIDE.get(decimal_mark, "")
    is_bare = are_numbers(others) and thousands not in lone.values()
    return Notation(decimal_mark, thousands, unit, is_bare)

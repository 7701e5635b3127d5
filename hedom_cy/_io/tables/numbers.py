"""Numbers as people write them in tables. The whole column says what a comma or a point means."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote

NUMBER = re.compile(r"[-+]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")
CURRENCY = re.compile(r"^(?:[A-Z]{0,2}\$|[€£¥₹]|USD|EUR|GBP|CHF) ?| ?(?:[$€£¥₹]|USD|EUR|GBP|CHF)$")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([,. '\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
# So many different entries with a mark are enough to go by.
MOST_WEIGHED = 1000
# Beside a whole number this large, 1,250 or 1.250 may well be in the thousands.
SMALLEST_TELLING = {",": 10, ".": 100}


def is_number(field: str) -> bool:
    return NUMBER.fullmatch(field) is not None


def is_amount(field: str) -> bool:
    """A number, perhaps with a currency and with marks between its thousands."""
    return (
        is_number(field)
        or is_number(bare := CURRENCY.sub("", field))
        or bool(GROUPED.fullmatch(bare))
    )


class Notation(NamedTuple):
    thousands: str = ""  # what a lone mark before three digits surely stands for, if it is this
    has_decimal_comma: bool = False
    doubt: str = ""  # why the column cannot be read
    is_bare: bool = True  # no currency, and no marks between thousands

    def parse(self, field: str) -> float:
        """NaN unless it is a number, or if its comma could mean either."""
        if self.is_bare and "," not in field and NUMBER.fullmatch(field):
            return float(field)
        word = CURRENCY.sub("", field)
        if grouped := GROUPED.fullmatch(word):
            if grouped[1] == self.thousands or not is_number(word):
                word = word.replace(grouped[1], "")
            elif grouped[1] == "," and not self.has_decimal_comma:
                return math.nan
        return float(word.replace(",", ".")) if is_number(word) else math.nan


def _decimal_mark(field: str) -> str | None:
    """As one entry shows beyond doubt: ``2,5``, ``1,200.5``, ``1.200.000`` and ``$1,200`` do."""
    word = CURRENCY.sub("", field)
    if not (grouped := GROUPED.fullmatch(word)):
        return next((mark for mark in ".," if mark in word and is_number(word)), None)
    if is_number(word):
        return "." if field[0] in "$£" else None
    return {",": ".", ".": ","}.get(grouped[1])


def _is_open(mark: str, lone: Iterable[str], largest: int, delimiter: str) -> bool:
    """Whether a mark that only ever stands before three digits could mean either."""
    is_telling = largest >= SMALLEST_TELLING[mark]
    if mark == ".":
        return is_telling and delimiter in (";", "\t")
    return is_telling or delimiter != ";" or all(one.endswith("000") for one in lone)


def notation_of(cells: Iterable[tuple[int, str]], delimiter: str) -> Notation:
    """`cells` are a column's fields with their line numbers, or a sample of them."""
    largest, line_of = 0, dict[str, int]()
    for number, field in cells:
        if field.isascii() and field.isdecimal():
            largest = max(largest, int(field[:9]))
        elif len(line_of) < MOST_WEIGHED and is_amount(field):
            line_of.setdefault(field, number)
    lone, marks = {}, set()
    for field in line_of:
        marks.add(_decimal_mark(field))
        if (grouped := GROUPED.fullmatch(word := CURRENCY.sub("", field))) and is_number(word):
            lone[field] = grouped[1]
    marks.discard(None)
    thousands = "," if marks == {"."} else "." if marks == {","} else ""
    for field, mark in lone.items() if not thousands else ():
        if _is_open(mark, lone, largest, delimiter):
            return Notation(
                doubt=f"line {line_of[field]}: is the {'comma' if mark == ',' else 'point'} in "
                f"{quote(field)} a decimal mark or for thousands? Write thousands with no mark, "
                "or a fourth decimal"
            )
    # Semicolons part the columns where a comma is the decimal mark.
    has_decimal_comma = thousands == "." or (delimiter == ";" and not thousands)
    is_bare = all(map(is_number, line_of)) and thousands not in lone.values()
    return Notation(thousands, has_decimal_comma, "", is_bare)


def parse_column(fields: list[str], notation: Notation) -> Reals:
    if notation.doubt:
        raise InputError(notation.doubt)
    if notation.is_bare and "_" not in "".join(fields):  # which Python would pass over
        with suppress(ValueError):
            return np.array(fields, float)
    return np.fromiter(map(notation.parse, fields), float)

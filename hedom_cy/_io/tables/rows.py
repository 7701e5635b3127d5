"""From lines to rows of fields."""

import csv
import math
import re
from collections.abc import Iterable, Iterator

from hedom_cy._errors import InputError

COMMENTS = "#%"
BLANKS = ""
PADDING = " \t\xa0\ufeff"
# A quoted field; a dictionary that ends the line; a tuple, as NetworkX writes a grid's; a word.
BLANK_SEPARATED = re.compile(
    r'"((?:[^"]|"")*)"(?=\s|$)|(\{.*\})\s*$|(\([^()]*,[^()]*\)(?=\s|$)|[^ \t\n\xa0\ufeff]+)'
)
NUMBER = re.compile(r"[-+]?(\d+(?:[.,]\d*)?|[.,]\d+)([eE][-+]?\d+)?")

MAY_BE_THOUSANDS = re.compile(r",\d{3}(?!\d)")

Row = tuple[int, list[str]]


def is_number(field: str) -> bool:
    return NUMBER.fullmatch(field) is not None


def is_count(field: str) -> bool:
    return field.isascii() and field.isdecimal() and len(field) <= 18


def parse_real(field: str, delimiter: str) -> float:
    """NaN unless it is a number. Between semicolons, a comma is surely a decimal mark."""
    if not is_number(field) or (delimiter != ";" and MAY_BE_THOUSANDS.search(field)):
        return math.nan
    return float(field.replace(",", "."))


def is_comment(line: str) -> bool:
    return line.lstrip(PADDING).startswith((*COMMENTS, "// "))


def split_rows(lines: Iterable[str], first_number: int, delimiter: str) -> Iterator[Row]:
    """Numbered rows of trimmed fields. Comments and rows with nothing in them are left out."""
    if delimiter == BLANKS:
        for number, line in enumerate(lines, first_number):
            if '"' not in line and "{" not in line and "(" not in line and line.isascii():
                fields = line.split()
            else:
                found = BLANK_SEPARATED.findall(line)
                fields = [quoted.replace('""', '"') or data or bare for quoted, data, bare in found]
            if any(fields) and not is_comment(line):
                yield number, fields
        return
    at_row_start = True
    number = first_number

    def without_comments() -> Iterator[str]:
        nonlocal at_row_start, number
        for current, line in enumerate(lines, first_number):
            if at_row_start:
                if is_comment(line):
                    continue
                number, at_row_start = current, False
            yield line
        if not at_row_start:
            raise InputError(f"line {number}: a quote is opened and never closed")

    try:
        for fields in csv.reader(without_comments(), delimiter=delimiter, skipinitialspace=True):
            at_row_start = True
            fields = [field.strip(PADDING).replace("\xa0", " ") for field in fields]
            if any(fields):
                yield number, fields
    except csv.Error as error:
        raise InputError(f"line {number}: {error}; is a quote left open?") from None


def filled(fields: list[str]) -> int:
    return sum(map(bool, fields))


def is_unbalanced(field: str) -> bool:
    """Whether a split went through a pair of brackets or quotes."""
    opened = field.count("(") + field.count("[") + field.count("{")
    closed = field.count(")") + field.count("]") + field.count("}")
    return opened != closed or field.count('"') % 2 == 1

"""From lines to rows of fields."""

import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

from hedom_cy._errors import InputError

COMMENTS = "#%"
BLANKS = ""
PADDING = " \t\xa0\ufeff"
# A quoted field; a dictionary that ends the line; a tuple, as NetworkX writes a grid's; a word.
BLANK_SEPARATED = re.compile(
    r'"((?:[^"]|"")*)"(?=\s|$)|(\{.*\})\s*$|(\([^()]*,[^()]*\)(?=\s|$)|[^ \t\n\xa0\ufeff]+)'
)
# "#rain" may be a label; "# rain" and "## rain" are not.
TAG = re.compile(r"[#%][^\s#%]")
# So many of the comments that could be rows are kept for a second look.
MOST_KEPT_COMMENTS = 1000

Row = tuple[int, list[str]]


def is_count(field: str) -> bool:
    return field.isascii() and field.isdecimal() and len(field) <= 18


def is_comment(line: str) -> bool:
    return line.lstrip(PADDING).startswith((*COMMENTS, "// "))


class Comments:
    """Tells them from rows, and keeps those that could be rows."""

    def __init__(self, are_tags_labels: bool = False) -> None:
        self.are_tags_labels = are_tags_labels
        self.tagged: list[tuple[int, str]] = []

    def take(self, number: int, line: str) -> bool:
        if not is_comment(line):
            return False
        if not TAG.match(line.lstrip(PADDING)):
            return True
        if not self.are_tags_labels and len(self.tagged) < MOST_KEPT_COMMENTS:
            self.tagged.append((number, line))
        return not self.are_tags_labels

    def as_rows(self, delimiter: str) -> list[Row]:
        lines = ((number, line) for number, line in self.tagged if line.count('"') % 2 == 0)
        rows = (split_rows([line], number, delimiter, Comments(True)) for number, line in lines)
        return [row for some in rows for row in some]


def _has_stray_quote(line: str, following: str, delimiter: str, width: int) -> bool:
    """A lone quote opens nothing, if this line and the next are whole rows as they stand."""
    if not line.count('"') % 2 or line.count(delimiter) != width - 1:
        return False
    if not following.strip():
        return delimiter in line.rpartition('"')[2]
    return following.count(delimiter) == width - 1


def _in_quotes(field: str) -> str:
    return field if field.count('"') % 2 == 0 else '"' + field.replace('"', '""') + '"'


def split_rows(
    lines: Iterable[str], first_number: int, delimiter: str, comments: Comments | None = None
) -> Iterator[Row]:
    """Numbered rows of trimmed fields. Comments and rows with nothing in them are left out."""
    comments = comments or Comments()
    if delimiter == BLANKS:
        for number, line in enumerate(lines, first_number):
            if '"' not in line and "{" not in line and "(" not in line and line.isascii():
                fields = line.split()
            else:
                found = BLANK_SEPARATED.findall(line)
                fields = [quoted.replace('""', '"') or data or bare for quoted, data, bare in found]
            if any(fields) and not (is_comment(line) and comments.take(number, line)):
                yield number, fields
        return
    at_row_start, number, width = True, first_number, 0

    def without_comments() -> Iterator[str]:
        nonlocal at_row_start, number
        for current, (line, following) in enumerate(pairwise(chain(lines, [""])), first_number):
            if at_row_start:
                if is_comment(line) and comments.take(current, line):
                    continue
                number, at_row_start = current, False
                if '"' in line and _has_stray_quote(line, following, delimiter, width):
                    line = delimiter.join(map(_in_quotes, line.rstrip("\n").split(delimiter)))
            yield line
        if not at_row_start:
            raise InputError(f"line {number}: a quote is opened and never closed")

    try:
        for fields in csv.reader(without_comments(), delimiter=delimiter, skipinitialspace=True):
            at_row_start = True
            fields = [field.strip(PADDING).replace("\xa0", " ") for field in fields]
            if any(fields):
                width = len(fields)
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

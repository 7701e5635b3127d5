"""Tables as people save them: the delimiter, the title rows, and the fields of each row."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from hedom_cy._errors import InputError
from hedom_cy._io.source import Text

COMMENTS = "#%"
# In order of preference: the rarer a character is inside a label, the more it says.
DELIMITERS = "\t;|,"
BLANKS = ""
SAMPLE_ROWS = 200
# A file may open with a few rows of titles and notes.
MOST_TITLE_ROWS = 10
PADDING = " \t\xa0\ufeff"
BLANK_SEPARATED = re.compile(r'"((?:[^"]|"")*)"(?=\s|$)|(\{.*\})\s*$|([^ \t\n\xa0\ufeff]+)')
NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
EXCEL_HINT = re.compile(r'"?sep=(.)"?\s*', re.IGNORECASE)

Row = tuple[int, list[str]]


@dataclass
class Table:
    delimiter: str
    sample: list[Row]  # the first rows, titles left out
    n_titles: int
    starts_quoted: bool  # the first field of the last row in the sample is in quotes


def is_number(field: str) -> bool:
    return NUMBER.fullmatch(field) is not None


def is_comment(line: str) -> bool:
    return line.lstrip(PADDING).startswith((*COMMENTS, "// "))


def split_rows(lines: Iterable[str], first_number: int, delimiter: str) -> Iterator[Row]:
    """Numbered rows of trimmed fields. Comments and rows with nothing in them are left out."""
    if delimiter == BLANKS:
        for number, line in enumerate(lines, first_number):
            if '"' not in line and "{" not in line and line.isascii():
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


def _sample(lines: list[str], first_number: int, delimiter: str) -> list[Row]:
    rows: list[Row] = []
    # The sample may end inside a quote. A real fault is met again when the rows are read.
    with suppress(InputError):
        rows.extend(islice(split_rows(lines, first_number, delimiter), SAMPLE_ROWS))
    return rows


def _share_split(rows: list[Row]) -> float:
    return sum(filled(fields) >= 2 for _, fields in rows) / max(len(rows), 1)


def _belongs_to_third_column(delimiter: str, fields: list[str]) -> bool:
    """As the commas do in ``1 2 0,5`` and ``a b {'w': 1, 'c': 2}``, split here at blanks."""
    if len(fields) < 3 or delimiter in fields[0] + fields[1]:
        return False
    return fields[2].startswith("{") or all(map(is_number, fields[2:]))


def _choose_delimiter(samples: dict[str, list[Row]]) -> str:
    # The later rows are the ones that are surely no titles.
    tails = {
        option: rows[min(len(rows) // 2, MOST_TITLE_ROWS) :] for option, rows in samples.items()
    }
    words = [fields for _, fields in tails[BLANKS]]
    all_numeric = all(len(fields) > 1 and all(map(is_number, fields[:2])) for fields in words)
    for delimiter in DELIMITERS:
        share = _share_split(tails[delimiter])
        if share < 0.5 or share == 0.5 <= _share_split(tails[BLANKS]):
            continue
        if delimiter == "\t":
            # Between numbers, any mix of tabs and spaces is one separator.
            regular = all(all(map(is_number, fields[:2])) for _, fields in tails[delimiter])
            if all_numeric and not (regular and share == 1):
                return BLANKS
        elif all(_belongs_to_third_column(delimiter, fields) for fields in words):
            continue
        return delimiter
    return BLANKS


def _count_titles(rows: list[Row]) -> int:
    """Leading rows that are too narrow to belong to the table below them."""
    if all(filled(fields) < 2 for _, fields in rows):
        return 0
    count = 0
    while count < MOST_TITLE_ROWS and filled(rows[count][1]) < 2:
        if is_number("".join(rows[count][1])):
            break
        count += 1
    return count


def sniff(text: Text, delimiter: str | None = None) -> Table:
    """Work out the layout from the first rows, using up nothing but Excel's ``sep=`` line."""
    lines: list[str] = []
    n_rows = 0
    for number, raw in text.peek():
        line = text.decode(raw)
        if number == text.line_number and (hint := EXCEL_HINT.fullmatch(line)):
            text.skip_to(number + 1)
            return sniff(text, delimiter or hint[1])
        lines.append(line + "\n")
        n_rows += bool(line.strip(PADDING + DELIMITERS)) and not is_comment(line)
        if n_rows > SAMPLE_ROWS:
            break
    options = [*DELIMITERS, BLANKS] if delimiter is None else [delimiter]
    samples = {option: _sample(lines, text.line_number, option) for option in options}
    if delimiter is None:
        delimiter = _choose_delimiter(samples)
    n_titles = _count_titles(samples[delimiter])
    rows = samples[delimiter][n_titles:]
    starts_quoted = bool(rows) and lines[rows[-1][0] - text.line_number].startswith('"')
    return Table(delimiter, rows, n_titles, starts_quoted)

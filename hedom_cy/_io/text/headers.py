"""Finding the header of a text whose rows are mostly numbers: points, distances and amounts."""

import re

from hedom_cy._errors import InputError, counted, option
from hedom_cy._io.findings import listed
from hedom_cy._io.tables import names
from hedom_cy._io.tables.axes import find_axes
from hedom_cy._io.tables.evidence import HEAD_ROWS, Evidence, Row
from hedom_cy._io.tables.numbers import are_counts, is_amount, is_count, is_number, is_word
from hedom_cy._io.text.delimiters import MOST_TITLE_ROWS
from hedom_cy._io.text.rows import BLANKS, COMMENTS, filled, split_rows
from hedom_cy._io.text.sample import Sample
from hedom_cy._io.text.text_table import TextTable

# A cell of a rule, or of a row of units.
UNIT = re.compile(r":?-*:?|\[\D*\]|\(\D*\)")


def commented_header(sample: Sample, widths: set[int]) -> list[str] | None:
    """Return the last comment above the table that has a name for each column."""
    for comment in reversed(sample.preamble[-MOST_TITLE_ROWS:]):
        line = comment.lstrip(COMMENTS + "/ ") + "\n"
        for delimiter in dict.fromkeys((sample.delimiter, sample.delimiter or "\t")):
            for _, fields in split_rows([line] * (line.count('"') % 2 == 0), 0, delimiter):
                if len(fields) in widths - {1} and not any(map(is_number, fields)):
                    return fields
    return None


def without_size(rows: list[Row], is_whole: bool) -> list[Row]:
    """A matrix may stand under a line with its size."""
    first, width = list(filter(None, rows[0][1])), len(rows[-1][1])
    if len(rows) < 3 or len(set(first)) > 1 or not is_count(first[0]):
        return rows
    fits = int(first[0]) in (width, width - 1) and (int(first[0]) == len(rows) - 1 or not is_whole)
    return rows[fits and len(first) < min(3, width) :]


def without_titles(rows: list[Row]) -> list[Row]:
    """Titles of several cells stand above a fuller row of words, which is the header."""
    for count, (_, fields) in enumerate(rows[: min(MOST_TITLE_ROWS, len(rows) - 1)]):
        if filled(fields) >= filled(rows[-1][1]) - 1 and not any(map(is_amount, fields)):
            above = [some for _, some in rows[:count]]
            is_narrow = all(filled(some) < filled(fields) and is_word(some[0]) for some in above)
            return rows[count:] if is_narrow else rows
    return rows


def _has_marked_diagonal(rows: list[Row]) -> bool:
    marks = {"".join(fields[k : k + 1]) for k, (_, fields) in enumerate(rows)}
    return len(rows) > 1 == len(marks) and is_word(marks.pop())


def _numbers_the_columns(first: list[str], body: Evidence, is_matrix: bool) -> bool:
    """pandas does. Points on a line have such a row too, but in a square table."""
    has_corner = not is_count(first[0])
    numbers = first[has_corner:]
    if len(numbers) < 2 or not any(
        numbers == [str(k + j) for k in range(len(numbers))] for j in (0, 1)
    ):
        return False
    if is_matrix and body.n_rows == len(numbers) - 1 and numbers[0] == "0":
        return False
    has_fractions = any(body[k].is_fractional for k in body.used[has_corner:])
    if is_matrix:
        return body.n_rows == len(numbers) or has_fractions or len(numbers) > 3 - has_corner
    return numbers[0] == "0" and (len(numbers) > 2 or has_fractions)


def _is_header(rows: list[Row], is_matrix: bool) -> bool:
    """It has an empty corner, words above numbers, or the numbers of the columns."""
    first, body = rows[0][1], Evidence.of_rows(rows[1:HEAD_ROWS])
    if is_matrix and _has_marked_diagonal(rows[:HEAD_ROWS]):
        return False
    if not body.n_rows:
        return all(map(is_word, first))
    has_corner = len(first) < filled(rows[-1][1]) or (not first[0] and all(first[1:]))
    if (has_corner and all(body[0].cells)) or _numbers_the_columns(first, body, is_matrix):
        return True
    if is_word(first[0]) and not any(map(is_word, body[0].cells)):
        return True
    is_corner_named = is_matrix and (names.is_known(first[0]) or names.is_id_name(first[0]))
    words = [cell for cell in first if is_word(cell)]
    return (
        body.is_unlike(first)
        or (len(words) == filled(first) > 0)
        or (is_corner_named and bool(first[0]))
        or any(map(names.is_just_an_amount, words[1:]))
        or find_axes(words) is not None
    )


def _doubt_numbered_header(rows: list[Row], sample: Sample) -> None:
    """Sites may go by numbers, which then stand out above the distances."""
    numbers, body = rows[0][1][1:], Evidence.of_rows(rows[1:HEAD_ROWS])
    if len(numbers) < 2 or body.n_rows < 2 or not are_counts(numbers) or "0" in numbers:
        return
    are_fractions = all(
        body[k].is_fractional and not any(map(is_count, body[k].cells)) for k in body.used[1:]
    )
    longest = max(len(cell) for k in body.used[1:] or [0] for cell in body[k].cells)
    if len(set(numbers)) == len(numbers) and (are_fractions or min(map(len, numbers)) > longest):
        cause = f"the first row, {listed(rows[0][1])}, could be a header"
        remedy = f"use {option('header', True)} or {option('header', False)}"
        sample.text.findings.doubt(cause, remedy)


def _holds_units(fields: list[str]) -> bool:
    """A row of dashes under a name is a target that nothing reaches."""
    return all(map(UNIT.fullmatch, fields[1:])) and (
        any(map(is_word, fields[1:])) or bool(UNIT.fullmatch(fields[0]))
    )


def table_under(sample: Sample, header: list[str], body: list[Row]) -> TextTable:
    """R and pandas may leave the corner above the names of the rows out of the header."""
    if header and body and _holds_units(body[0][1]) and len(header) > 1:
        body = body[1:]
    lacks_corner = bool(header and body) and len(body[0][1]) == len(header) + 1
    lacks_corner = lacks_corner and any(fields[-1] for _, fields in body[:HEAD_ROWS])
    return TextTable(sample, [""] * lacks_corner + header, body)


def numeric_table(sample: Sample, has_header: bool | None, is_matrix: bool, noun: str) -> TextTable:
    if not sample.head:
        raise InputError(f"there are no {noun} in the file")
    rows = without_size(sample.rows, sample.is_whole) if is_matrix else sample.rows
    if has_header is not False:
        rows, n_rows = without_titles(rows), len(rows)
        if n_titles := len(sample.titles) + n_rows - len(rows):
            sample.text.findings.note(f"skipped {counted(n_titles, 'title row')}")
    commented = None
    if has_header is None:
        width = len(rows[0][1])
        commented = commented_header(sample, {width, width - is_matrix})
        # Between blanks, a remark may have as many words as there are columns.
        is_prose = sample.delimiter == BLANKS and any(
            one[1:2] == " " for one in sample.preamble[-1:]
        )
        if commented and is_prose and not (find_axes(commented) or names.named_ends(commented)):
            commented = None
        has_header = _is_header(rows, is_matrix) and not (commented and _holds_units(rows[0][1]))
        if is_matrix and not has_header and not commented:
            _doubt_numbered_header(rows, sample)
    return table_under(sample, *((rows[0][1], rows[1:]) if has_header else (commented or [], rows)))


def doubt_hidden_numbers(table: TextTable) -> None:
    table.doubt_hidden_rows(lambda fields: any(map(is_number, fields[1:])))

"""What may stand around a matrix: empty margins, a line with its size, and totals."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from hedom_cy._errors import quote
from hedom_cy._io.source import Text
from hedom_cy._io.tables.evidence import without_point
from hedom_cy._io.tables.names import is_total, plain
from hedom_cy._io.tables.numbers import is_number
from hedom_cy._io.tables.rows import Comments, Row, filled, is_count
from hedom_cy._io.tables.table import Table


@dataclass
class Framed:
    """`table` is the sample without its frame."""

    table: Table
    n_left: int = 0  # empty columns
    n_right: int = 0  # the last separator of a row, or its total
    total_row: str | None = None
    note: str = ""

    def trimmed(self, rows: Iterable[Row]) -> Iterator[Row]:
        for number, fields in rows:
            if fields[self.n_left : self.n_left + 1] != [self.total_row]:
                yield number, fields[self.n_left : len(fields) - self.n_right]

    def rows_of(self, text: Text) -> Iterator[Row]:
        text.skip_to(self.table.head[0][0])
        return self.trimmed(self.table.rows_of(text))


def without_last_delimiter(rows: list[Row]) -> list[Row]:
    """Where every line ends in a delimiter, but perhaps for the header, that opens no column."""
    body = rows[1:] or rows
    if any(fields[-1] for _, fields in body):
        return rows
    if rows[0][1][-1] and len(rows[0][1]) == len(body[0][1]):
        return rows  # the header names a column that is empty
    return [(number, fields if fields[-1] else fields[:-1]) for number, fields in rows]


def all_rows(text: Text, table: Table) -> tuple[list[Row], list[str]]:
    """Read the rows from the table's first on. Return also a warning if a comment may be one."""
    text.skip_to(table.head[0][0])
    comments = Comments(table.are_tags_labels)
    rows = list(table.rows_of(text, comments))
    hidden = (row for row in comments.as_rows(table.delimiter) if len(row[1]) == len(rows[-1][1]))
    doubts = [
        f"line {number} was skipped as a comment, but fits the table; "
        f"if it is a row, put {quote(fields[0])} in quotes"
        for number, fields in hidden
        if any(map(is_number, fields[1:]))
    ]
    return without_last_delimiter(rows), doubts[:1]


def without_size(table: Table) -> tuple[Table, str]:
    (_, first), *rest = table.head
    sizes = {int(field) for field in first if is_count(field)}
    if (
        len(rest) > 1
        and len(sizes) == 1
        and filled(first) <= 2
        and all(map(is_count, filter(None, first)))
    ):
        width, n_rows = len(rest[-1][1]), len(table.rows) - 1
        if (
            filled(first) < width
            and sizes & {width, width - 1}
            and (n_rows in sizes or not table.is_whole)
        ):
            return replace(table, head=rest), "skipped the size above it"
    return table, ""


def framings(table: Table) -> Iterator[Framed]:
    """The likelier first."""
    table, note = without_size(table)
    rows = [fields for _, fields in table.rows]
    n_left = min(next(k for k, field in enumerate(fields) if field) for fields in rows)
    has_total_column = is_total(rows[0][-1]) and len(rows[0]) > n_left + 2
    total_row = next((row[n_left] for row in rows[-1:] if is_total(row[n_left])), None)
    if has_total_column:  # the last row may be beyond the sample
        total_row = total_row or rows[0][-1]
    if total_row is not None:
        note = "left out its totals"
    for n_right in [int(has_total_column)] + [1] * (not any(fields[-1] for fields in rows)):
        framed = Framed(table, n_left, n_right, total_row, note)
        head, later = (list(framed.trimmed(some)) for some in (table.head, table.later))
        if head and all(fields for _, fields in head):
            yield replace(framed, table=replace(table, head=head, later=later))


def places_among(column_names: list[str], row_names: list[str]) -> list[int]:
    """Of each row among the columns, or -1. R, for one, rewrites the names of columns."""

    def as_in_r(name: str) -> str:
        return re.sub(r"^[xv](?=\d)", "", plain(without_point(name)))

    for spelling in (without_point, as_in_r):
        place_of = {spelling(name): k for k, name in enumerate(column_names)}
        places = [place_of.get(spelling(name), -1) for name in row_names]
        if -1 not in places:
            break
    return places

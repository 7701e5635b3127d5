"""Wide tables of distances, with a row for each target and a column for each candidate."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content
from hedom_cy._io.distances import (
    attach_facts,
    doubt_triangle,
    fact_columns,
    known_entries,
    table_of_pairs,
)
from hedom_cy._io.objects.frames import distinct
from hedom_cy._io.points.axes import find_axes
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Text
from hedom_cy._io.tables import names
from hedom_cy._io.tables.edge_rows import as_labels
from hedom_cy._io.tables.evidence import MISSING, Evidence
from hedom_cy._io.tables.frame import Framed, places_among, without_last_delimiter, without_size
from hedom_cy._io.tables.numbers import is_amount, notation_of, parse_column
from hedom_cy._io.tables.rows import COMMENTS, Row, is_count, split_rows
from hedom_cy._io.tables.table import HEAD_ROWS, Table
from hedom_cy._labels import Labels

# So many rows are looked at to tell what the marks in numbers mean.
SAMPLED_ROWS = 40
# A column whose least entry is so many times the largest of the others holds no distances.
OUT_OF_SCALE = 20
# Distances seldom rise through so many rows by chance.
FEWEST_RISING = 6


def is_word(cell: str) -> bool:
    is_absent = not cell or cell.lower().lstrip("+") in {*MISSING, "infinity"}
    return not (is_absent or is_amount(cell))


def require_numbers(cells: Iterable[tuple[int, str]]) -> None:
    for number, cell in cells:
        if is_word(cell):
            raise InputError(
                f"line {number}: {quote(cell)} is no number; an empty cell is out of reach"
            )


def numbers_of(rows: list[Row], delimiter: str) -> list[Reals]:
    sample = rows[:: 1 + len(rows) // SAMPLED_ROWS]
    notation = notation_of(((k, cell) for k, row in sample for cell in row), delimiter)
    found = [parse_column(fields, notation) for _, fields in rows]
    for (number, fields), row in zip(rows, found, strict=True):
        require_numbers((number, fields[k]) for k in np.flatnonzero(np.isnan(row)))
    return found


def _labelled(ids: Ids, texts: list[str], noun: str) -> tuple[Ids, Labels]:
    distinct(texts, noun)
    return as_labels(ids, list[Hashable](texts))


@dataclass
class Matrix:
    """Rows and columns with no names are counted from 1."""

    numbers: Reals
    row_names: list[str] | None = None
    column_names: list[str] | None = None
    facts: dict[str, Any] = field(default_factory=dict)

    def content(self, is_mutual: bool) -> Content:
        return self._mutual() if is_mutual else self._two_sided()

    def _mutual(self) -> Content:
        n, width = self.numbers.shape
        places = list(range(width))
        if self.row_names and self.column_names:
            places = places_among(self.row_names, self.column_names)
        if sorted(places) != list(range(n)):
            raise InputError("a mutual table is square, and names its rows as its columns")
        matrix = self.numbers if places == sorted(places) else self.numbers[:, np.argsort(places)]
        doubts = doubt_triangle(matrix, is_mutual=True)
        rows, columns, numbers = known_entries(matrix)
        texts = self.row_names or self.column_names or _counted(n)
        ids, labels = _labelled(np.arange(n, dtype=np.int32), texts, "row")
        content = table_of_pairs((ids[columns], labels), (ids[rows], labels), numbers)
        attach_facts(content, ids, self.facts)
        content.warnings += doubts
        return content

    def _two_sided(self) -> Content:
        n, width = self.numbers.shape
        row_names, column_names = (
            self.row_names or _counted(n),
            self.column_names or _counted(width),
        )
        rows, columns, numbers = known_entries(self.numbers)
        ids, labels = _labelled(np.arange(n, dtype=np.int32), row_names, "row")
        content = table_of_pairs(
            _labelled(columns, column_names, "column"), (ids[rows], labels), numbers
        )
        content.notes.append("rows are targets, columns are candidates")
        attach_facts(content, ids, self.facts)
        content.warnings += names.doubt_totals(row_names[-1], *column_names[-1:])
        content.warnings += doubt_triangle(self.numbers, is_mutual=False)
        content.warnings += self._doubt_scale(column_names)
        return content

    def _doubt_scale(self, column_names: list[str]) -> list[str]:
        """A constant column may stand for a site that is out of reach."""
        if min(self.numbers.shape) < 3:
            return []
        sample = np.nan_to_num(self.numbers[:HEAD_ROWS], posinf=0)
        least, most = sample.min(axis=0), sample.max(axis=0)
        is_odd = (np.median(sample, axis=0) > OUT_OF_SCALE * np.median(most)) & (least < most)
        is_odd &= np.median(most) > 0
        if not is_odd.any():
            return []
        name = quote(column_names[is_odd.argmax()])
        return [f"the column {name} was taken as a candidate, but is far larger than the others"]


def _counted(n: int) -> list[str]:
    return list(map(str, range(1, n + 1)))


def _is_numbering(first: list[str], body: list[Row]) -> bool:
    """pandas numbers its columns. Points on a line have such a row too, but in a square table."""
    is_counted = any(first == [str(k + j) for k in range(len(first))] for j in (0, 1))
    if not is_counted or not body or len(first) < 2:
        return False
    are_whole = all(map(is_count, (cell for _, row in body[:SAMPLED_ROWS] for cell in row)))
    if len(body) == len(first) - 1:
        return False
    return len(body) == len(first) or not are_whole or (first[0] == "0" and len(first) > 3)


def _commented_names(table: Table, width: int) -> list[str] | None:
    """Mash, for one, opens its header with a comment sign."""
    for comment in table.comments[-1:]:
        if comment.count('"') % 2 == 0 and (table.delimiter or comment[1:2] != " "):
            for _, fields in split_rows([comment.lstrip(COMMENTS + " ")], 0, table.delimiter):
                return fields if len(fields) in (width, width - 1) and len(fields) > 1 else None
    return None


def _split_header(table: Table, rows: list[Row], has_header: bool | None) -> list[str] | None:
    """Take any header off the rows, and return it with a name or a gap for each column."""
    first, width = rows[0][1], len(rows[-1][1])
    if has_header is None:
        are_named = any(is_word(fields[0]) for _, fields in rows[1:HEAD_ROWS] or rows)
        has_corner = len(first) < width or (not first[0] and all(first[1:]))
        has_corner = has_corner and all(fields[0] for _, fields in rows[1:HEAD_ROWS])
        evidence = Evidence(rows[1:HEAD_ROWS])
        words = [k for k, cell in enumerate(first) if is_word(cell)]
        words = [
            k
            for k in words
            if len(rows) == 1
            or not any(map(is_word, evidence[k].cells))
            or len(words) == len(first)
        ]
        has_header = has_corner or any(words) or (words == [0] and not are_named)
        has_header = has_header or fact_columns(first)[:1] == [0] or _is_numbering(first, rows[1:])
        if not has_header and (commented := _commented_names(table, width)):
            return [""] * (width - len(commented)) + commented
    if not has_header:
        return None
    del rows[0]
    return [""] * (width == len(first) + 1) + first


def _holds_ids(rows: list[Row], header: list[str]) -> bool:
    """Whether a first column of numbers names the rows."""
    column = Evidence(rows)[0]
    if not header[0] or names.is_known(header[0]):
        return True
    if not column.never_repeats or not all(map(is_count, column.cells)):
        return False
    is_only_word = is_word(header[0]) and not any(map(is_word, header[1:]))
    is_consecutive = (
        len(rows) > 2 and column.rises and np.ptp(list(map(int, column.cells))) == len(rows) - 1
    )
    return is_only_word or is_consecutive or set(column.cells) == set(header[1:])


def _fact_columns(rows: list[Row], header: list[str] | None, is_mutual: bool) -> list[int]:
    """Return the columns that hold no distances. The first of them may name the rows."""
    sample, facts = rows[:HEAD_ROWS], set[int]()
    evidence = Evidence(sample)
    while len(facts) < evidence.width - 1 and evidence[len(facts)].values:
        words = list(map(is_word, evidence[len(facts)].values))
        if not (all(words) if facts else any(words)) or (facts and len(rows) < 2):
            break
        facts.add(len(facts))
    if header is None:
        return sorted(facts)
    row_names = {fields[0] for _, fields in rows}
    facts |= {k for k in fact_columns(header) if header[k] not in row_names}
    if len(header) > 1 and _holds_ids(sample, header):
        facts.add(0)
    if is_mutual and 0 in facts and row_names <= set(header):
        facts |= {k for k, name in enumerate(header) if name not in row_names}
    return sorted(facts)


def _blank_diagonal(rows: list[Row]) -> None:
    """Some mark the way from a place to itself, as with an X."""
    marks = {fields[k] if k < len(fields) else "" for k, (_, fields) in enumerate(rows)}
    if len(rows) > 1 == len(marks) and is_word(marks.pop()):
        for k, (_, fields) in enumerate(rows):
            fields[k] = "0"


def read(text: Text, table: Table, reading: Reading) -> Content:
    rows = without_last_delimiter(list(Framed(without_size(table)[0]).rows_of(text)))
    header = _split_header(table, rows, reading.header)
    if not rows:
        raise InputError("a header, and no rows under it")
    width = len(header or rows[0][1])
    for number, fields in rows:
        if len(fields) != width:
            raise InputError(f"line {number}: {len(fields)} columns, where {width} are due")
    facts = _fact_columns(rows, header, reading.mutual)
    sites = sorted(set(range(width)) - set(facts))
    columns = {k: [fields[k] for _, fields in rows] for k in facts}
    is_named = {k for k in facts if header and names.is_amount_name(header[k])}
    is_named |= set(axes.columns if (axes := find_axes(header or [])) else ())
    naming = [
        k
        for k in facts
        if k not in is_named
        and (k == 0 or names.is_id_name((header or [""] * width)[k]) or is_word(columns[k][0]))
    ]
    naming.sort(key=lambda k: len(set(columns[k])) < len(rows))
    row_names = columns.pop(naming[0]) if naming else None
    is_rising = 0 in sites and len(rows) >= FEWEST_RISING and Evidence(rows)[0].rises
    rows = [(number, [fields[k] for k in sites]) for number, fields in rows]
    _blank_diagonal(rows)
    if header is None and row_names and len(sites) == len(rows):  # as in PHYLIP
        header = [""] * len(facts) + row_names
    matrix = Matrix(
        np.array(numbers_of(rows, table.delimiter)),
        row_names,
        header and [header[k] for k in sites],
    )
    for k, cells in columns.items():
        notation = notation_of(enumerate(cells), table.delimiter)
        are_numbers = not notation.doubt and not any(map(is_word, cells))
        matrix.facts[header[k] if header else str(k + 1)] = (
            parse_column(cells, notation).tolist() if are_numbers else cells
        )
    content = matrix.content(reading.mutual)
    if is_rising and not reading.mutual:
        content.warnings.append(
            "the first column was taken as a candidate, but rises as ids do; "
            "if it holds ids, call it 'id'"
        )
    return content

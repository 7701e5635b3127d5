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
from hedom_cy._io.tables.frame import all_rows, places_among, without_size
from hedom_cy._io.tables.layout import UNIT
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


def _holds_units(fields: list[str]) -> bool:
    """A row of dashes under a name is a target that nothing reaches."""
    return all(map(UNIT.fullmatch, fields[1:])) and (
        any(map(is_word, fields[1:])) or bool(UNIT.fullmatch(fields[0]))
    )


def _is_header(rows: list[Row]) -> bool:
    """It has an empty corner, words above numbers, or the numbers of the columns."""
    first, body = rows[0][1], rows[1:HEAD_ROWS]
    if _has_marked_diagonal(rows):
        return False
    has_corner = len(first) < len(rows[-1][1]) or (not first[0] and all(first[1:]))
    if (has_corner and all(fields[0] for _, fields in body)) or _is_numbering(first, rows[1:]):
        return True
    evidence, words = Evidence(body), [k for k, cell in enumerate(first) if is_word(cell)]
    above_numbers = [k for k in words if body and not any(map(is_word, evidence[k].cells))]
    is_mostly_words = 2 * len(set(words) - {0}) > len(first) - 1 and len(words) > 1
    return (
        is_mostly_words or above_numbers[:1] == [0] or bool(set(words) & set(fact_columns(first)))
    )


def _split_header(table: Table, rows: list[Row], has_header: bool | None) -> list[str] | None:
    """Take any header off the rows, and return it with a name or a gap for each column."""
    first, width = rows[0][1], len(rows[-1][1])
    if has_header is None:
        commented = _commented_names(table, width)
        has_header = _is_header(rows) and not (commented and _holds_units(first))
        if not has_header and commented:
            rows.insert(0, (0, first := commented))
            has_header = True
    if not has_header:
        return None
    del rows[: 1 + any(_holds_units(row) for _, row in rows[1:2])]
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
    evidence = Evidence(sample := rows[:HEAD_ROWS])
    facts = (
        {0} if any(map(is_word, evidence[0].cells)) and not _has_marked_diagonal(rows) else set()
    )
    for k in range(1, evidence.width if len(rows) > 1 else 0):
        if is_word(rows[0][1][k]) and not any(map(is_amount, evidence[k].cells)):
            facts.add(k)
    if header is None:
        return sorted(facts)
    row_names = {fields[0] for _, fields in rows}
    facts |= {k for k in fact_columns(header) if header[k] not in row_names}
    if len(header) > 1 and _holds_ids(sample, header):
        facts.add(0)
    if is_mutual and 0 in facts and row_names <= set(header):
        facts |= {k for k, name in enumerate(header) if name not in row_names}
    return sorted(facts)


def _has_marked_diagonal(rows: list[Row]) -> bool:
    """Some mark the way from a place to itself, as with an X."""
    marks = {"".join(fields[k : k + 1]) for k, (_, fields) in enumerate(rows)}
    return len(rows) > 1 == len(marks) and is_word(marks.pop())


def _take_names(columns: dict[int, list[str]], titles: list[str]) -> list[str] | None:
    """Take out the column that names the rows: of words or ids, and if possible all different."""
    axes = find_axes(titles)
    naming = [
        k
        for k, cells in columns.items()
        if k not in (axes.columns if axes else ())
        and not names.is_amount_name(titles[k])
        and (k == 0 or names.is_id_name(titles[k]) or len(set(cells)) == len(cells))
    ]
    naming.sort(key=lambda k: len(set(columns[k])) < len(columns[k]))
    return columns.pop(naming[0]) if naming else None


def _as_fact(cells: list[str], delimiter: str) -> list[Any]:
    notation = notation_of(enumerate(cells), delimiter)
    return (
        cells if notation.doubt or any(map(is_word, cells)) else list(parse_column(cells, notation))
    )


def read(text: Text, table: Table, reading: Reading) -> Content:
    rows, doubts = all_rows(text, without_size(table)[0])
    header = _split_header(table, rows, reading.header)
    if not rows:
        raise InputError("a header, and no rows under it")
    width = len(header or rows[0][1])
    for number, fields in rows:
        if len(fields) != width:
            raise InputError(f"line {number}: {len(fields)} columns, where {width} are due")
    titles = header or _counted(width)
    facts = {
        k: [fields[k] for _, fields in rows] for k in _fact_columns(rows, header, reading.mutual)
    }
    if not (sites := [k for k in range(width) if k not in facts]):
        raise InputError("no column holds distances")
    if sites[0] == 0 and len(rows) >= FEWEST_RISING and Evidence(rows)[0].rises:
        doubts += ["the first column rises as ids do; if it holds ids, call it 'id'"] * (
            not reading.mutual
        )
    rows = [(number, [fields[k] for k in sites]) for number, fields in rows]
    for k in range(len(rows) if _has_marked_diagonal(rows) else 0):
        rows[k][1][k] = "0"
    matrix = Matrix(np.array(numbers_of(rows, table.delimiter)), _take_names(facts, titles))
    matrix.facts = {titles[k]: _as_fact(cells, table.delimiter) for k, cells in facts.items()}
    if header:
        matrix.column_names = [header[k] for k in sites]
    elif len(sites) == len(rows):  # as in PHYLIP
        matrix.column_names = matrix.row_names
    content = matrix.content(reading.mutual)
    content.warnings += doubts
    return content

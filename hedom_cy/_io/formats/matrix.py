"""Adjacency matrices and coverage tables, with or without names."""

import math
from collections.abc import Hashable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from hedom_cy._core.types import Ids, Reals, Rows
from hedom_cy._errors import InputError, quote
from hedom_cy._io.arrays import join
from hedom_cy._io.content import Content
from hedom_cy._io.source import Text
from hedom_cy._io.tables import names
from hedom_cy._io.tables.edge_rows import as_labels
from hedom_cy._io.tables.evidence import MISSING
from hedom_cy._io.tables.frame import Framed, framings, places_among
from hedom_cy._io.tables.numbers import Notation, is_number, notation_of
from hedom_cy._io.tables.rows import Row
from hedom_cy._io.tables.table import MOST_TITLE_ROWS, Table
from hedom_cy._labels import Labels

CELL_WORDS = dict.fromkeys(("", "false", ".", *MISSING), 0.0) | {"true": 1.0}
TICKS = dict.fromkeys(("x", "yes", "y"), 1.0) | dict.fromkeys(("no", "n"), 0.0)
# Fewer rows than this could well be edges with extra columns.
SMALLEST_MATRIX = 3
# From this size on, a table of edges is not square, let alone symmetric, by chance.
SMALLEST_SYMMETRIC = 4
SMALLEST_BY_SHAPE = 8
# So many rows and columns are looked at to tell what a table is.
CORNER = 40
# Where the names agree, up to this share of the cells may be faults, and it is a matrix still.
MOST_FAULTS = 0.2
# To tell a number from a word, either mark will do.
ANY = Notation(has_decimal_comma=True, is_bare=False)


class Shape(NamedTuple):
    has_header: bool
    has_names: bool


def _cell(
    field: str, words: dict[str, float] = CELL_WORDS, notation: Notation = ANY
) -> float | None:
    return words.get(field.lower()) if math.isnan(number := notation.parse(field)) else number


def _column_names(header: list[str], n_columns: int) -> list[str]:
    """The corner above the row names may be named, empty, or left out."""
    return header[len(header) - n_columns :]


def _corner(table: Table, shape: Shape) -> Reals | None:
    rows = [
        fields[shape.has_names :][:CORNER] for _, fields in table.head[shape.has_header :][:CORNER]
    ]
    if not rows or len(set(map(len, rows))) > 1:
        return None
    cells = np.array([[_cell(field) for field in row] for row in rows], float)
    if len(cells) > 1 and np.isnan(cells.diagonal()).all():  # a mark such as X
        np.fill_diagonal(cells, 0)
    return cells if np.isnan(cells).mean() <= MOST_FAULTS * all(shape) else None


def _shapes(table: Table) -> Iterator[tuple[Shape, int, Reals]]:
    """Each way to leave numbers only, with the number of columns and the corner that it leaves."""
    header, firsts = table.head[0][1], [fields[0] for _, fields in table.head]
    for shape in map(Shape._make, ((False, False), (True, True), (True, False), (False, True))):
        n_columns = len(table.head[-1][1]) - shape.has_names
        if not shape.has_header and not header[0] and all(header[1:] + firsts[1:]):
            continue  # an empty corner
        if (
            shape.has_names
            and len(set(firsts[shape.has_header :])) < len(firsts) - shape.has_header
        ):
            continue
        if shape.has_header:
            column_names = _column_names(header, n_columns)
            if len(header) - n_columns not in (0, shape.has_names) or "" in column_names:
                continue
            if len(set(column_names)) < n_columns:
                continue
        if n_columns and (corner := _corner(table, shape)) is not None:
            yield shape, n_columns, corner


def _names_agree(table: Table, n_columns: int) -> bool:
    firsts = [fields[0] for _, fields in table.head[1:]]
    return -1 not in places_among(_column_names(table.head[0][1], n_columns), firsts)


def _has_corner(table: Table, n: int) -> bool:
    """The names of "1,2" above "2,3" agree by chance."""
    header = table.head[0][1]
    is_blank = len(header) == n or not header[0]
    return is_blank or n >= SMALLEST_BY_SHAPE or (n > 1 and not is_number(header[0]))


def _square_shape(table: Table, surely: bool) -> Shape | None:
    for shape, n, corner in _shapes(table):
        n_rows = len(table.rows) - shape.has_header
        if n_rows != n if table.is_whole else not 0 <= table.n_lines - n <= 3 * MOST_TITLE_ROWS:
            continue
        if shape == (True, True):
            if _names_agree(table, n) and (surely or _has_corner(table, n)):
                return shape
        elif surely or n >= SMALLEST_BY_SHAPE:
            return shape
        elif n >= SMALLEST_MATRIX:
            is_symmetric = n >= SMALLEST_SYMMETRIC and np.array_equal(corner, corner.T)
            if is_symmetric or not corner.diagonal().any() or np.isin(corner, (0, 1)).all():
                return shape
    return None


def _framed_square(table: Table, surely: bool) -> tuple[Framed, Shape] | None:
    found = ((one, _square_shape(one.table, surely)) for one in framings(table))
    return next(((framed, shape) for framed, shape in found if shape is not None), None)


def _names_rows_as_columns(table: Table) -> bool:
    """Even a damaged matrix is no list of edges."""
    corner, *header = table.head[0][1]
    firsts = {fields[0] for _, fields in table.head[1:]}
    return not corner and len(firsts.intersection(header)) > max(
        SMALLEST_SYMMETRIC, len(firsts) / 2
    )


def looks_like(table: Table) -> bool:
    """Refuses a table of zeros and ones that is not square."""
    first = table.head[0][1]
    if names.named_ends(first) and len(first) < CORNER:
        return False
    if _framed_square(table, surely=False):
        return True
    table = [table, *(framed.table for framed in framings(table))][-1]
    if _names_rows_as_columns(table):
        return True
    for shape, n_columns, corner in _shapes(table):
        is_large = n_columns + shape.has_names >= SMALLEST_MATRIX <= len(corner) + shape.has_header
        # A row number, two vertices out of 0 and 1, and nothing else, is no table of edges either.
        if (
            is_large
            and np.isin(corner, (0, 1)).all()
            and all(
                _cell(field) in (0, 1)
                for _, row in table.later
                for field in row[shape.has_names :][:CORNER]
            )
        ):
            raise InputError(
                "this looks like a 0/1 matrix, but not an adjacency matrix: its rows and columns "
                "differ. If rows are targets and columns are candidates, use --format coverage"
            )
    return False


class _Cells(NamedTuple):
    row_names: list[str]
    column_names: list[str]
    n_columns: int
    lengths: list[int]
    columns: Ids
    values: Reals
    doubt: str  # of the values, though not of which are zero


def _values(
    row: Row, start: int, n_columns: int, words: dict[str, float], notation: Notation
) -> Reals:
    number, fields = row
    if len(fields) - start == n_columns + 1 and not fields[-1]:
        fields = fields[:-1]
    if len(fields) - start != n_columns:
        raise InputError(f"line {number}: {len(fields) - start} entries, where {n_columns} are due")
    if notation.is_bare:
        with suppress(ValueError):
            values: Reals = np.nan_to_num(np.array(fields[start:], float), posinf=0)
            return values
    cells = [_cell(field, words, notation) for field in fields[start:]]
    if None in cells:
        raise InputError(f"line {number}: {quote(fields[start + cells.index(None)])} is no number")
    return np.array(cells)


def _read_cells(text: Text, framed: Framed, shape: Shape, words: dict[str, float]) -> _Cells:
    table, rows = framed.table, framed.rows_of(text)
    sample = table.rows[shape.has_header :][:: 1 + len(table.rows) // CORNER]
    notation = notation_of(
        ((k, f) for k, row in sample for f in row[shape.has_names :]), table.delimiter
    )
    doubt, notation = (
        notation.doubt,
        Notation(has_decimal_comma=True) if notation.doubt else notation,
    )
    n_columns = len(table.head[-1][1]) - shape.has_names
    column_names = _column_names(table.head[0][1], n_columns) if shape.has_header else []
    row_names, columns, values = [], list[Ids](), []
    diagonal = {
        "".join(row[shape.has_names + k :][:1])
        for k, (_, row) in enumerate(table.head[shape.has_header :][:CORNER])
    }
    mark = next((one for one in diagonal if len(diagonal) == 1 and _cell(one) is None), None)
    for row in islice(rows, shape.has_header, None):
        own = shape.has_names + len(columns)
        if words is CELL_WORDS and own < len(row[1]) and row[1][own] == mark:
            row[1][own] = ""
        entries = _values(row, shape.has_names, n_columns, words, notation)
        row_names += row[1][: shape.has_names]
        columns.append(np.flatnonzero(entries).astype(np.int32))
        values.append(entries[columns[-1]])
    for some in (row_names, column_names):
        if len(set(some)) < len(some):
            raise InputError("two rows, or two columns, of the matrix have the same name")
    lengths = list(map(len, columns))
    return _Cells(
        row_names,
        column_names,
        n_columns,
        lengths,
        join(columns, np.int32),
        join(values, np.float64),
        doubt,
    )


def _labelled(ids: Ids, texts: list[str], n: int) -> tuple[Ids, Labels]:
    listed: list[Hashable] = list(texts)
    return as_labels(ids, listed) if texts else (ids, Labels(range(1, n + 1)))


def read(text: Text, table: Table) -> Content:
    if (found := _framed_square(table, surely=False) or _framed_square(table, surely=True)) is None:
        raise InputError(
            "not an adjacency matrix: that is square, holds numbers, and names its rows as its "
            "columns. For targets in rows and candidates in columns, use --format coverage or "
            "--format distances"
        )
    framed, shape = found
    cells = _read_cells(text, framed, shape, CELL_WORDS)
    n, heads = cells.n_columns, cells.columns
    if len(cells.lengths) != n:
        raise InputError(f"an adjacency matrix is square, not {len(cells.lengths)} by {n}")
    if shape == (True, True):
        places = places_among(cells.row_names, cells.column_names)
        if sorted(places) != list(range(n)):
            raise InputError("the rows and the columns of the matrix have different names")
        heads = np.array(places, np.int32)[heads]
    tails = np.repeat(np.arange(n, dtype=np.int32), cells.lengths)
    ends = np.column_stack([tails, heads]).ravel()
    ends, labels = _labelled(ends, cells.row_names or cells.column_names, n)
    content = Content(labels, ends, format="adjacency matrix")
    content.notes += filter(None, [framed.note])
    content.unclear = {"weight": cells.doubt} if cells.doubt else {}
    if (cells.values != 1).any():
        content.edge_attributes["weight"] = cells.values
        if n > SMALLEST_MATRIX and np.count_nonzero(tails != heads) == n * (n - 1):
            content.warnings.append(
                "no entry is zero, so all vertices are adjacent; "
                "for distances or similarities, use --format distances --mutual"
            )
    return content


def _coverage_shape(table: Table, header: bool | None, words: dict[str, float]) -> Shape:
    """Whatever is neither 0 nor 1 is a name."""
    first = table.head[0][1]
    if header is None:
        is_narrower = len(first) < len(table.head[-1][1])
        header = is_narrower or any(_cell(field, words) not in (0, 1) for field in first[1:])
    body = table.rows[header:]
    if not body:
        raise InputError("a header, and no rows under it")
    has_corner = header and (not first[0] or len(first) < len(body[0][1]))
    return Shape(header, has_corner or any(_cell(row[0], words) not in (0, 1) for _, row in body))


def read_coverage(text: Text, table: Table, header: bool | None) -> Content:
    words, framed = CELL_WORDS | TICKS, next(framings(table), Framed(table))
    table = framed.table
    shape = _coverage_shape(table, header, words)
    if shape.has_header and len(table.head[0][1]) < len(table.head[-1][1]) - shape.has_names:
        raise InputError(
            f"line {table.head[0][0]}: the header has fewer names than there are columns"
        )
    cells = _read_cells(text, framed, shape, words)
    starts = np.cumsum(list(chain([0], cells.lengths)), dtype=np.int64)
    if len(odd := np.flatnonzero(cells.values != 1)):
        row = starts.searchsorted(odd[0], "right")
        raise InputError(f"row {row}: a coverage table holds 0 and 1, not {cells.values[odd[0]]:g}")
    items, labels = _labelled(cells.columns, cells.column_names, cells.n_columns)
    order = np.lexsort((items, np.repeat(np.arange(len(cells.lengths)), cells.lengths)))
    content = Content(labels, sets=Rows(starts, items[order]), format="coverage table")
    content.set_names = list(cells.row_names) or None
    content.notes += filter(None, ["rows are targets, columns are candidates", framed.note])
    return content

"""Telling whether a text is an adjacency matrix or a coverage table, and where its names are."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, option
from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import Row
from hedom_cy._io.tables.grids import (
    CELL_WORDS,
    CORNER,
    TICKS,
    adjacency_of,
    coverage_of,
    places_among,
    two_sided_formats,
)
from hedom_cy._io.tables.numbers import GAPS, Notation, is_number
from hedom_cy._io.text.delimiters import MOST_TITLE_ROWS
from hedom_cy._io.text.headers import table_under, without_size, without_titles
from hedom_cy._io.text.sample import Sample
from hedom_cy._model import Edges, Sets

# Fewer rows than this could well be edges with extra columns.
SMALLEST_MATRIX = 3
# From this size on, a table of edges is not square, let alone symmetric, by chance.
SMALLEST_SYMMETRIC = 4
SMALLEST_BY_SHAPE = 8
# Where the names agree, up to this share of the cells may be faults, and it is a matrix still.
MOST_FAULTS = 0.2


class Shape(NamedTuple):
    has_header: bool
    has_names: bool


def _cell(field: str, meanings: dict[str, float] = CELL_WORDS) -> float:
    """Return NaN for a word. To tell a number from a word, any notation will do."""
    number = 0.0 if field in GAPS else meanings.get(field.lower(), Notation().parse(field))
    return 0.0 if number == np.inf else number


def _matrix_rows(sample: Sample) -> list[Row]:
    rows = sample.rows[: len(sample.rows) - len(sample.footnotes())]
    return without_titles(without_size(rows, sample.is_whole))


def _framings(sample: Sample) -> Iterator[list[list[str]]]:
    """Yield the sampled rows without margins and totals, the likelier way first."""
    rows = [fields for _, fields in _matrix_rows(sample)]
    left = min(next(k for k, field in enumerate(fields) if field) for fields in rows[:CORNER])
    has_total_column = names.is_summary(rows[0][-1]) and len(rows[0]) > left + 2
    has_total_row = len(rows) > 2 and any(map(names.is_summary, rows[-1][left : left + 1]))
    ends_in_delimiter = not any(fields[-1] for fields in rows)
    for n_right, n_below in product(
        {0, int(has_total_column or ends_in_delimiter)}, {0, has_total_row}
    ):
        framed = [fields[left : len(fields) - n_right] for fields in rows[: len(rows) - n_below]]
        if all(framed):
            yield framed


def _corner(rows: list[list[str]], shape: Shape) -> Reals | None:
    corner = [fields[shape.has_names :][:CORNER] for fields in rows[shape.has_header :][:CORNER]]
    if not corner or len(set(map(len, corner))) > 1:
        return None
    meanings = {field: _cell(field) for field in {field for row in corner for field in row}}
    cells = np.array([list(map(meanings.__getitem__, row)) for row in corner], float)
    if len(cells) > 1 and np.isnan(cells.diagonal()).all():  # a mark such as X
        np.fill_diagonal(cells, 0)
    return cells if np.isnan(cells).mean() <= MOST_FAULTS * all(shape) else None


def _shapes(rows: list[list[str]]) -> Iterator[tuple[Shape, int, Reals]]:
    """Each way to leave numbers only, with the number of columns and the corner that it leaves."""
    header, firsts = rows[0], [fields[0] for fields in rows]
    for shape in map(Shape._make, ((False, False), (True, True), (True, False), (False, True))):
        n_columns, row_names = len(rows[-1]) - shape.has_names, firsts[shape.has_header :]
        if not shape.has_header and not header[0] and all(header[1:] + firsts[1:]):
            continue  # an empty corner
        if shape.has_names and len(set(row_names)) < len(row_names):
            continue
        if shape.has_header:
            # The corner above the row names may be named, empty, or left out.
            column_names = set(header[len(header) - n_columns :]) - {""}
            if len(header) - n_columns not in (0, shape.has_names) or len(column_names) < n_columns:
                continue
        if n_columns and (corner := _corner(rows, shape)) is not None:
            yield shape, n_columns, corner


def _is_adjacency(rows: list[list[str]], shape: Shape, corner: Reals, is_said: bool) -> bool:
    """Judge a square table. `is_said` is whether the caller has called it a matrix."""
    header, n = rows[0], len(rows[-1]) - shape.has_names
    if shape == (True, True):
        if -1 in places_among(header[len(header) - n :], [fields[0] for fields in rows[1:]]):
            return False
        # The names of "1,2" above "2,3" agree by chance.
        has_corner = len(header) == n or not header[0] or (n > 1 and not is_number(header[0]))
        return is_said or has_corner or n >= SMALLEST_BY_SHAPE
    if is_said or n >= SMALLEST_BY_SHAPE:
        return True
    is_symmetric = n >= SMALLEST_SYMMETRIC and np.array_equal(corner, corner.T)
    is_plausible = is_symmetric or not corner.diagonal().any() or np.isin(corner, (0, 1)).all()
    return n >= SMALLEST_MATRIX and bool(is_plausible)


def _square_shape(sample: Sample, is_said: bool) -> Shape | None:
    for rows in _framings(sample):
        for shape, n, corner in _shapes(rows):
            is_square = len(rows) - shape.has_header == n
            if not sample.is_whole:
                is_square = 0 <= sample.n_lines - n <= 3 * MOST_TITLE_ROWS
            if is_square and _is_adjacency(rows, shape, corner, is_said):
                return shape
    return None


def _names_rows_as_columns(rows: list[list[str]]) -> bool:
    """Even a damaged matrix, or one with more columns, is no list of edges."""
    (corner, *header), firsts = rows[0], {fields[0] for fields in rows[1:]} - {""}
    n_shared = sum(place >= 0 for place in places_among(header, list(firsts)[: 2 * len(header)]))
    has_numbers = len(rows) > 1 and any(map(is_number, rows[-1][1:]))
    is_most = n_shared >= SMALLEST_MATRIX and 2 * n_shared > len(firsts)
    return is_most and has_numbers and not is_number(corner)


def looks_like(sample: Sample) -> bool:
    """Refuse a table of zeros and ones that is not square."""
    first, width = sample.head[0][1], len(sample.head[-1][1])
    if names.named_ends(first) and len(first) < CORNER:
        return False
    is_near_square = (
        sample.n_lines <= 2 * width + 3 * MOST_TITLE_ROWS or len(sample.rows) <= width + 3
    )
    if is_near_square and _square_shape(sample, is_said=False):
        return True
    *_, rows = [[fields for _, fields in sample.rows], *_framings(sample)]
    if _names_rows_as_columns(rows):
        return True
    for shape, n_columns, corner in _shapes(rows[: CORNER + 1]):
        is_large = n_columns + shape.has_names >= SMALLEST_MATRIX <= len(corner) + shape.has_header
        if is_large and np.isin(corner, (0, 1)).all():
            later = {one for row in rows[CORNER:] for one in row[shape.has_names :][:CORNER]}
            if all(_cell(field) in (0, 1) for field in later):
                sample.text.findings.doubt(
                    "this looks like a 0/1 matrix, but its rows and columns differ",
                    f"for targets in rows and candidates in columns, use {two_sided_formats()}",
                )
    return False


def read(sample: Sample, has_header: bool | None, is_said: bool) -> Edges:
    findings, rows = sample.text.findings, _matrix_rows(sample)
    shape = _square_shape(sample, is_said=False) or _square_shape(sample, is_said=True)
    if shape is None and (not rows[0][1][0] or not is_said):
        shape = Shape(True, True)  # its rows and its columns differ in part
    if shape is None:
        raise InputError(
            "not an adjacency matrix: that is square, holds numbers, and names its rows as its "
            f"columns. For targets in rows and candidates in columns, use {two_sided_formats()}"
        )
    has_header = shape.has_header if has_header is None else has_header
    table = table_under(sample, rows[0][1] if has_header else [], rows[has_header:])
    edges, findings.format = adjacency_of(table, shape.has_names, is_said), "adjacency matrix"
    n, (tails, heads) = len(edges.labels), edges.ends.reshape(-1, 2).T
    is_complete = n > SMALLEST_MATRIX and np.count_nonzero(tails != heads) == n * (n - 1)
    if is_complete and (edges.numbers["weight"] != 1).any() and not (is_said or findings.as_is):
        edges.needed_options["distance"] = findings.refusal(
            "no entry is zero, so all vertices would be adjacent",
            f"for distances or similarities, use {option('format', 'distances')} and "
            f"{option('mutual', True)}",
        )
    return edges


def read_coverage(sample: Sample, has_header: bool | None) -> Sets:
    """Whatever is neither 0 nor 1 is a name."""
    rows = _matrix_rows(sample)

    def are_names(fields: list[str]) -> bool:
        return any(_cell(field, CELL_WORDS | TICKS) not in (0, 1) for field in set(fields))

    left = min(next(k for k, field in enumerate(fields) if field) for _, fields in rows)
    first = rows[0][1][left:]
    is_narrower = len(first) < len(rows[-1][1]) - left
    if has_header is None:
        has_header = is_narrower or are_names(first[1:])
    body = rows[has_header:]
    has_names = are_names([one for _, fields in body for one in fields[left : left + 1]])
    has_names |= has_header and (is_narrower or not first[0])
    sample.text.findings.format = "coverage table"
    return coverage_of(table_under(sample, rows[0][1] if has_header else [], body), has_names)

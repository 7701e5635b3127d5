"""Tables whose cells are numbers under the names of rows and columns: matrices of every kind."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from hedom_cy._core.numbering import number_objects
from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, option, quote
from hedom_cy._io.findings import Findings
from hedom_cy._io.pairings import Side, edges_of_entries, require_ones, sets_of_pairs
from hedom_cy._io.tables import names
from hedom_cy._io.tables.labels import as_labels, distinct, plain_spelling, warn_of_case
from hedom_cy._io.tables.numbers import is_word
from hedom_cy._io.tables.table import GAP, Group, Table
from hedom_cy._io.tables.totals import drop_totals
from hedom_cy._labels import Labels
from hedom_cy._model import Edges, Sets

CELL_WORDS = {"false": 0.0, ".": 0.0, "true": 1.0}
TICKS = dict.fromkeys(("x", "yes", "y", "✓", "✔"), 1.0) | dict.fromkeys(("no", "n"), 0.0)
# So many rows and columns are looked at to tell what a matrix is.
CORNER = 40


def places_among(column_names: list[Any], row_names: list[Any]) -> list[int]:
    """Find each row among the columns, or give -1. R, for one, rewrites the names of columns."""

    def as_in_r(name: str) -> str:
        return re.sub(r"^[xv](?=\d)", "", names.plain(plain_spelling(name)))

    attempts = []
    for spelling in (str, plain_spelling, as_in_r):
        place_of = {spelling(str(name)): k for k, name in enumerate(column_names)}
        attempts.append([place_of.get(spelling(str(name)), -1) for name in row_names])
        if -1 not in attempts[-1] and len(set(attempts[-1])) == len(set(row_names)):
            return attempts[-1]
    return attempts[0]


def two_sided_formats() -> str:
    return f"{option('format', 'coverage')} or {option('format', 'distances')}"


@dataclass
class Grid:
    numbers: Reals
    findings: Findings
    row_names: list[Any] | None = None
    column_names: list[Any] | None = None
    first_number: int = 1  # of rows and columns that have no names
    is_text: bool = True

    def _side(self, texts: list[Any] | None, n: int, noun: str) -> Side:
        ids = np.arange(n, dtype=np.int32)
        if texts is None:
            return ids, Labels(range(self.first_number, self.first_number + n))
        labels = distinct(texts, noun)
        warn_of_case(list(map(str, texts)), self.findings)
        return as_labels(ids, texts) if self.is_text else (ids, labels)

    def rows(self) -> Side:
        return self._side(self.row_names, len(self.numbers), "row")

    def columns(self) -> Side:
        return self._side(self.column_names, self.numbers.shape[1], "column")

    def one_set(self) -> tuple[Ids, Ids, Labels]:
        """Return the vertex of each row and of each column, where both are the same things."""
        n, width = self.numbers.shape
        if self.row_names is None or self.column_names is None:
            if n != width:
                raise InputError(
                    f"a matrix of one set of items must be square, not {n:,} by {width:,}; for "
                    f"targets in rows and candidates in columns, use {two_sided_formats()}"
                )
            ids, labels = self.columns() if self.row_names is None else self.rows()
            return ids, ids, labels
        rows, columns = self.row_names, list(self.column_names)
        distinct(rows, "row"), distinct(columns, "column")
        if rows and max(places := places_among(columns, rows)) < 0:
            raise InputError(
                "the rows and the columns of the matrix have different names; if they are "
                f"different things, use {two_sided_formats()}"
            )
        for name, place in zip(rows, places if rows else [], strict=True):
            if place >= 0:
                columns[place] = name
        index: dict[Any, int] = {}
        codes = number_objects([*rows, *columns], index)
        if not self.is_text and set(map(type, index)) == {int}:
            ids, labels = as_labels(np.arange(len(index), dtype=np.int32), list(index))
        else:
            ids, labels = self._side(list(index), len(index), "row")
        return ids[codes[:n]], ids[codes[n:]], labels


def diagonal_mark(table: Table, columns: Group) -> str | None:
    """Some mark the way from a place to itself with a word, such as X."""
    n = min(len(columns), table.evidence.n_rows, CORNER)
    if not n or not is_word(mark := table.evidence[columns[0]].cells[0]):
        return None
    is_marked = n > 1 and all(table.evidence[columns[j]].cells[j] == mark for j in range(n))
    return mark if is_marked else None


def grid_of(
    table: Table, name_column: int | None, columns: Group, meanings: dict[str, float]
) -> Grid:
    mark = diagonal_mark(table, columns)
    if mark is None or mark.lower() in meanings:
        numbers = table.numbers(columns, meanings).checked()
    else:
        numbers = table.numbers(columns, meanings | {mark.lower(): -np.inf}).checked()
        np.fill_diagonal(numbers, np.where(numbers.diagonal() == -np.inf, 0, numbers.diagonal()))
        if (is_stray := (numbers == -np.inf).any(axis=1)).any():
            place = table.place(int(is_stray.argmax()))
            raise InputError(f"{place}: {quote(mark)} is no number, and is not on the diagonal")
    grid = Grid(numbers, table.findings, first_number=table.first_number, is_text=table.is_text)
    if name_column is not None:
        if ((words := table.words((name_column,))).codes == GAP).any():
            raise InputError(f"{table.place(int(words.codes.argmin()))}: this row has no name")
        grid.row_names = words.cells()
    elif table.index_columns and table.row_labels is not None:
        grid.row_names = list(table.row_labels.all)
    if table.header and any(table.header[k] for k in columns):
        grid.column_names = [table.keys[k] for k in columns]
    return grid


def filled_columns(table: Table) -> list[int]:
    """Leave out a frame's index, and margins: columns at either side with no name and no entry."""
    columns = [k for k in range(table.width) if k not in table.index_columns]

    def is_margin(k: int) -> bool:
        return not any(table.header[k : k + 1]) and not any(table.evidence[k].cells)

    for side in (0, -1) if table.is_text else ():
        while columns and is_margin(columns[side]):
            del columns[side]
    return columns


def _layout(table: Table, meanings: dict[str, float], has_names: bool | None) -> Grid:
    """Read a table of 0 and 1, or of weights. The first column of text names its rows."""
    drop_totals(table)
    columns = filled_columns(table)

    def holds_text(k: int) -> bool:
        if table.holds_amounts(k) or table.evidence.n_rows < 2:
            return False
        values = table.evidence[k].values
        return bool(values) and all(is_word(one) and one.lower() not in meanings for one in values)

    mark = diagonal_mark(table, tuple(columns[bool(has_names) :]))
    texts = [k for k in columns if holds_text(k) and table.evidence[k].values != {mark}]
    texts = list(dict.fromkeys(columns[: bool(has_names)] + texts))
    name_column = None if table.index_columns else next(iter(texts), None)
    table.findings.pass_over("column", (table.name_of(k) for k in texts if k != name_column))
    columns = [k for k in columns if k not in texts]
    if (
        len(columns) > 1
        and not table.findings.as_is
        and names.is_summary(table.name_of(columns[-1]))
    ):
        *others, last = np.nan_to_num(table.sampled_numbers(tuple(columns), CORNER)).T
        if names.is_total(table.name_of(columns[-1])) or np.allclose(np.sum(others, axis=0), last):
            table.findings.note(f"left out the totals in column {table.title(columns.pop())}")
    if not columns:
        raise InputError("no column holds numbers")
    table.load([] if name_column is None else [(name_column,)], [tuple(columns)])
    return grid_of(table, name_column, tuple(columns), meanings)


def adjacency_of(table: Table, has_names: bool | None = None, is_said: bool = True) -> Edges:
    """Only where it `is_said` to be one may its rows and columns differ, as a cross table's do."""
    grid = _layout(table, CELL_WORDS, has_names)
    tails, heads, labels = grid.one_set()
    if not is_said and not len(tails) == len(heads) == len(labels):
        table.findings.doubt(
            "this looks like an adjacency matrix, but its rows and its columns differ",
            f"if they are vertices all the same, use {option('format', 'matrix')}, or else "
            + two_sided_formats(),
        )
    rows, columns = np.nonzero(np.abs(grid.numbers) > 0)
    return edges_of_entries(labels, tails[rows], heads[columns], grid.numbers[rows, columns])


def coverage_of(table: Table, has_names: bool | None = None) -> Sets:
    grid = _layout(table, CELL_WORDS | TICKS, has_names)
    rows, columns = np.nonzero(np.abs(grid.numbers) > 0)
    require_ones(grid.numbers[rows, columns], lambda entry: table.place(int(rows[entry])))
    table.findings.note("rows are targets, columns are candidates")
    if grid.row_names and len(set(grid.row_names)) < len(grid.row_names):
        table.findings.warn("some rows share a name, so all go by their numbers")
        grid.row_names = None
    (candidates, labels), (targets, target_labels) = grid.columns(), grid.rows()
    return sets_of_pairs((candidates[columns], labels), (targets[rows], target_labels))

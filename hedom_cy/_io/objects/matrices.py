"""Adjacency matrices and coverage tables, dense or sparse."""

from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.floats import as_lengths
from hedom_cy._core.rows import tidy_rows
from hedom_cy._core.types import Ids
from hedom_cy._errors import InputError, brief
from hedom_cy._io.content import Content
from hedom_cy._io.objects import frames
from hedom_cy._io.objects.libraries import library_of
from hedom_cy._io.objects.pairs import Array, ids_below, number_labels
from hedom_cy._labels import Labels
from hedom_cy._limits import require_size

ADJACENCY = "an adjacency matrix"


def checked_coordinates(matrix: Any) -> Any:
    """SciPy's converters trust their arrays, so a copy is checked in full before it goes there."""
    if matrix.ndim != 2:
        raise InputError(f"a sparse matrix has rows and columns, not the shape {matrix.shape}")
    try:
        is_padded = matrix.format == "bsr" and matrix.blocksize != (1, 1)
        if matrix.format == "lil" and list(map(len, matrix.rows)) != list(map(len, matrix.data)):
            raise ValueError("its rows and its data differ in length")
        matrix = matrix.copy()
        if hasattr(matrix, "check_format"):
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("its index pointers decrease")
            matrix.check_format(full_check=True)
        matrix = matrix.tocoo()
        matrix.sum_duplicates()
        if is_padded:  # the zeros that fill up its blocks are no entries
            matrix.eliminate_zeros()
    except (ValueError, IndexError, TypeError) as error:
        raise InputError(f"malformed sparse matrix: {brief(error)}") from None
    return matrix


def _entries(matrix: Any, what: str) -> tuple[Array, Array, Array]:
    """The rows, columns and values of the entries that are not zero."""
    if matrix.dtype.kind not in "biufc":
        raise InputError(f"{what} must hold numbers, not {matrix.dtype}")
    require_size(max(matrix.shape), 0)
    if library_of(matrix) == "scipy":
        matrix = checked_coordinates(matrix)
        rows, columns, values = (
            one[matrix.data != 0] for one in (matrix.row, matrix.col, matrix.data)
        )
    else:
        rows, columns = matrix.nonzero()
        values = matrix[rows, columns]
    if np.isnan(values).any():
        raise InputError(f"{what} holds NaN")
    return ids_below(rows, matrix.shape[0]), ids_below(columns, matrix.shape[1]), values


def _dense(matrix: Any, what: str) -> Array:
    """A masked entry is none."""
    try:
        array: Array = np.asarray(matrix.filled(0) if np.ma.isMaskedArray(matrix) else matrix)
        return array.astype(float) if array.dtype == object else array
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{what} must hold numbers, and its names in the index ({brief(error)})"
        ) from None


def vertices_of(frame: Any) -> tuple[Ids, Ids, Labels]:
    """Those of its rows, and of its columns."""
    rows, columns = frames.row_names(frame), list(frame.columns)
    if rows is None and len(frame) != len(columns):
        raise InputError(f"with no labels on its rows it must be square, not {frame.shape}")
    if rows is None:
        rows = columns if hasattr(frame, "index") else list(range(len(columns)))
        columns = rows
    elif (
        type(frame.columns).__name__ == "RangeIndex"
        and columns[:1] == [0]
        and len(rows) == len(columns)
    ):
        columns = columns if set(rows) == set(columns) else rows
    by_text = {str(name): name for name in rows}  # a CSV file's header is text, whatever it says
    columns = [by_text.get(name, name) if isinstance(name, str) else name for name in columns]
    if len(set(rows)) < len(rows) or len(set(columns)) < len(columns):
        raise InputError("two rows, or two columns, of the matrix have the same name")
    if rows and set(rows).isdisjoint(columns):
        raise InputError(
            "the rows and the columns of the matrix have different names; pass frame.to_numpy() "
            "if they are the same vertices, or else use Graph.from_coverage or from_distances"
        )
    ids, labels = number_labels(rows + columns)
    return ids[: len(rows)], ids[len(rows) :], labels


def from_adjacency(matrix: Any, directed: bool) -> Content:
    if frames.is_frame(matrix):
        tails, heads, labels = vertices_of(matrix)
        rows, columns, values = _entries(_dense(frames.as_array(matrix), ADJACENCY), ADJACENCY)
        return _weighted(labels, tails[rows], heads[columns], values, directed)
    if library_of(matrix) != "scipy":
        matrix = _dense(matrix, ADJACENCY)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, not of shape {matrix.shape}; "
            "for targets in rows and candidates in columns, use Graph.from_coverage"
        )
    return _weighted(Labels(range(matrix.shape[0])), *_entries(matrix, ADJACENCY), directed)


def _weighted(labels: Labels, tails: Array, heads: Array, values: Array, directed: bool) -> Content:
    content = Content(labels, np.column_stack([tails, heads]).ravel(), directed=directed)
    if values.dtype.kind in "iuf":
        # Ones need no memory.
        are_ones = (values == 1).all()
        content.edge_attributes["weight"] = (
            np.broadcast_to(1.0, len(values)) if are_ones else as_lengths(values)
        )
    return content


def coverage_of_pairs(candidates: tuple[Ids, Labels], targets: tuple[Ids, Labels]) -> Content:
    """Each side has an id for each pair, and its labels."""
    order = np.argsort(targets[0], kind="stable")
    starts = np.append(0, np.cumsum(np.bincount(targets[0]), dtype=np.int64))
    sets = tidy_rows(starts, candidates[0][order], Budget())
    return Content(candidates[1], sets=sets, set_names=targets[1].names)


def from_coverage(matrix: Any) -> Content:
    column_names = row_names = None
    if frames.is_frame(matrix):
        column_names = list(matrix.columns)
        row_names = list(matrix.index) if hasattr(matrix, "index") else None
        if len(set(column_names)) < len(column_names):
            raise InputError("two columns of the coverage table have the same name")
        matrix = matrix.to_numpy()
    if library_of(matrix) != "scipy":
        matrix = _dense(matrix, "a coverage table")
    if len(matrix.shape) != 2:
        raise InputError(f"a coverage table has rows and columns, not the shape {matrix.shape}")
    rows, columns, values = _entries(matrix, "a coverage table")
    if (odd := values != 1).any():
        raise InputError(
            f"a coverage table holds 0 and 1, but row {rows[odd.argmax()]} has "
            f"{values[odd.argmax()]}; for distances, pass (table <= limit)"
        )
    starts = np.append(0, np.cumsum(np.bincount(rows, minlength=matrix.shape[0]), dtype=np.int64))
    sets = tidy_rows(starts, columns[np.argsort(rows, kind="stable")], Budget())
    return Content(Labels(column_names or range(matrix.shape[1])), sets=sets, set_names=row_names)

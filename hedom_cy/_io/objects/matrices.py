"""Adjacency matrices and coverage tables, dense or sparse."""

from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import tidy_rows
from hedom_cy._errors import InputError, brief
from hedom_cy._io.content import Content
from hedom_cy._io.objects.libraries import library_of
from hedom_cy._io.objects.pairs import Array, ids_below
from hedom_cy._labels import Labels
from hedom_cy._limits import require_size


def _checked_coordinates(matrix: Any) -> Any:
    """SciPy's converters trust their arrays, so a copy is checked in full before it goes there."""
    try:
        if matrix.format == "lil" and list(map(len, matrix.rows)) != list(map(len, matrix.data)):
            raise ValueError("its rows and its data differ in length")
        matrix = matrix.copy()
        if hasattr(matrix, "check_format"):
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("its index pointers decrease")
            matrix.check_format(full_check=True)
        matrix = matrix.tocoo()
        matrix.sum_duplicates()
    except (ValueError, IndexError, TypeError) as error:
        raise InputError(f"malformed sparse matrix: {brief(error)}") from None
    return matrix


def _entries(matrix: Any, what: str) -> tuple[Array, Array, Array]:
    """The rows, columns and values of the entries that are not zero."""
    if matrix.dtype.kind not in "biufc":
        raise InputError(f"{what} must hold numbers, not {matrix.dtype}")
    require_size(max(matrix.shape), 0)
    if library_of(matrix) == "scipy":
        matrix = _checked_coordinates(matrix)
        rows, columns, values = (
            one[matrix.data != 0] for one in (matrix.row, matrix.col, matrix.data)
        )
    else:
        rows, columns = matrix.nonzero()
        values = matrix[rows, columns]
    if np.isnan(values).any():
        raise InputError(f"{what} holds NaN")
    return ids_below(rows, matrix.shape[0]), ids_below(columns, matrix.shape[1]), values


def from_adjacency(matrix: Any, directed: bool) -> Content:
    if library_of(matrix) != "scipy":
        matrix = np.asarray(matrix)
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, not of shape {matrix.shape}; "
            "for targets in rows and candidates in columns, use Graph.from_coverage"
        )
    rows, columns, values = _entries(matrix, "an adjacency matrix")
    ends = np.column_stack([rows, columns]).ravel()
    content = Content(Labels(range(matrix.shape[0])), ends, directed=directed)
    if values.dtype.kind in "iuf":
        # Ones need no memory.
        are_ones = (values == 1).all()
        content.edge_attributes["weight"] = (
            np.broadcast_to(1.0, len(values)) if are_ones else values.astype(float)
        )
    return content


def from_coverage(matrix: Any) -> Content:
    column_names = row_names = None
    if hasattr(matrix, "columns") and hasattr(matrix, "to_numpy"):
        column_names = list(matrix.columns)
        row_names = list(matrix.index) if hasattr(matrix, "index") else None
        if len(set(column_names)) < len(column_names):
            raise InputError("two columns of the coverage table have the same name")
        matrix = matrix.to_numpy()
    if library_of(matrix) != "scipy":
        try:
            matrix = np.asarray(matrix)
            matrix = matrix.astype(float) if matrix.dtype == object else matrix
        except (TypeError, ValueError) as error:
            raise InputError(
                f"a coverage table must hold numbers, and its names in the index ({brief(error)})"
            ) from None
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

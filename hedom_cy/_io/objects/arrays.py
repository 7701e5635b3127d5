"""Checking the caller's arrays, dense or sparse, before anything trusts them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from hedom_cy._core.floats import as_array
from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, brief
from hedom_cy._labels import is_missing

Array = np.ndarray[Any, Any]


def as_numbers(source: Any, what: str, widen: Callable[[Array], Reals], kinds: str) -> Reals:
    """Return NaN where an entry is missing or masked. `kinds` are NumPy's letters for types."""
    try:
        array = as_array(source)
        if array.dtype == object:
            gaps = np.reshape(list(map(is_missing, array.ravel())), array.shape)
            array = np.where(gaps, np.nan, array).astype(float)
        if array.dtype.kind not in kinds:
            raise TypeError(f"not {array.dtype}")
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers ({brief(error)})") from None
    numbers = widen(array)
    if np.ma.is_masked(source):
        numbers[source.mask] = np.nan
    return numbers


def ids_below(ends: Array, n: int) -> Ids:
    outside = (ends < 0) | (ends >= n)
    if outside.any():
        place = outside.argmax()
        raise InputError(f"edge {place // 2}: vertex {ends[place]} is not from 0 to {n - 1}")
    return ends.astype(np.int32)


def sparse_entries(matrix: Any) -> tuple[Ids, Ids, Array]:
    """Return the row, the column and the value of each stored entry, with repeats added up.

    SciPy's converters trust their arrays, so a copy is checked in full before it goes there.
    """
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
    n_rows, n_columns = matrix.shape
    return ids_below(matrix.row, n_rows), ids_below(matrix.col, n_columns), matrix.data

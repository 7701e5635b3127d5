"""Tables of distances in arrays, sparse matrices and data frames."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hedom_cy._core.floats import as_lengths
from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.builder import as_reals
from hedom_cy._io.content import Content
from hedom_cy._io.distances import table_of_pairs
from hedom_cy._io.objects import frames
from hedom_cy._io.objects.libraries import library_of
from hedom_cy._io.objects.matrices import checked_coordinates, vertices_of
from hedom_cy._io.objects.pairs import ids_below, number_labels
from hedom_cy._labels import Labels
from hedom_cy._limits import require_size

PAIR_COLUMNS = "columns must name three different columns: the candidate, the target and the number"


def _entries(table: Any) -> tuple[tuple[int, int], Ids, Ids, Reals]:
    """Its shape, and the row, column and number of each entry that is not absent."""
    if library_of(table) == "scipy":
        require_size(max(table.shape), 0)
        table = checked_coordinates(table)
        rows, columns = ids_below(table.row, table.shape[0]), ids_below(table.col, table.shape[1])
        return (
            table.shape,
            rows,
            columns,
            frames.as_numbers(table.data, "a table of distances", as_lengths),
        )
    hint = "a table of distances with no `columns`"
    numbers = frames.as_numbers(table, hint, as_lengths)
    if numbers.ndim != 2:
        raise InputError(
            f"a table of distances has rows and columns, not the shape {numbers.shape}"
        )
    is_known = np.isfinite(numbers)
    rows, columns = (ids.astype(np.int32) for ids in np.nonzero(is_known))
    return (len(numbers), numbers.shape[1]), rows, columns, numbers[is_known]


def _from_wide(table: Any, mutual: bool) -> Content:
    (n_rows, n_columns), rows, columns, numbers = _entries(table)
    if mutual and frames.is_frame(table):
        heads, tails, labels = vertices_of(table)
        return table_of_pairs((tails[columns], labels), (heads[rows], labels), numbers)
    if mutual and n_rows != n_columns:
        raise InputError(f"a mutual table must be square, not {n_rows} by {n_columns}")
    sides = Labels(range(n_columns)), Labels(range(n_rows))
    if frames.is_frame(table):
        sides = frames.distinct(list(table.columns), "column"), frames.row_labels(table)
    return table_of_pairs((columns, sides[0]), (rows, sides[not mutual]), numbers)


def _place(column: str | int, names: list[Any], width: int) -> int:
    if isinstance(column, str) and column in names:
        return names.index(column)
    if isinstance(column, int | np.integer) and 1 <= column <= width:
        return int(column) - 1
    raise InputError(
        f"no column {quote(column)}: there are {quote(names or width)}, counted from 1"
    )


def _labels_in(column: Any) -> Any:
    array = np.asarray(column)
    if array.dtype.kind == "f" and (array % 1 == 0).all():
        array = array.astype(np.int64)
    if array.dtype.kind == "i":
        return array
    return column.to_list() if hasattr(column, "to_list") else array.tolist()


def _from_long(table: Any, wanted: Sequence[str | int], mutual: bool) -> Content:
    names = list(table.columns) if frames.is_frame(table) else []
    if not names:
        table = table if isinstance(table, np.ndarray) else np.array(list(table), object)
        if table.ndim != 2:
            raise InputError("a table with a row for each pair needs rows of one length")
    columns = [frames.column(table, k) if names else table[:, k] for k in range(table.shape[1])]
    wanted = wanted.split(",") if isinstance(wanted, str) else wanted
    places = [_place(column, names, len(columns)) for column in wanted]
    if not len(places) == len(set(places)) == 3:
        raise InputError(PAIR_COLUMNS)
    tails, heads = (_labels_in(columns[k]) for k in places[:2])
    numbers = frames.as_numbers(columns[places[2]], f"the column {quote(wanted[2])}", as_lengths)
    others = {
        str(name): as_reals(values)
        for k, name in enumerate(names)
        if k not in places and (values := columns[k].to_numpy()).dtype.kind in "iuf"
    }
    if not mutual:
        return table_of_pairs(number_labels(tails), number_labels(heads), numbers, others)
    are_arrays = isinstance(tails, np.ndarray) and isinstance(heads, np.ndarray)
    ids, labels = number_labels(np.append(tails, heads) if are_arrays else [*tails, *heads])
    return table_of_pairs((ids[: len(tails)], labels), (ids[len(tails) :], labels), numbers, others)


def from_distances(table: Any, columns: Sequence[str | int] | None, mutual: bool) -> Content:
    frames.refuse_files(table, "distances")
    return _from_wide(table, mutual) if columns is None else _from_long(table, columns, mutual)

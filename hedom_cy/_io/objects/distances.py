"""Tables of distances in arrays, sparse matrices and data frames, and long tables of coverage."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hedom_cy._core.floats import as_lengths
from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.builder import as_reals
from hedom_cy._io.content import Content
from hedom_cy._io.distances import (
    attach_facts,
    doubt_sides,
    doubt_triangle,
    fact_columns,
    known_entries,
    table_of_pairs,
)
from hedom_cy._io.objects import frames
from hedom_cy._io.objects.libraries import library_of
from hedom_cy._io.objects.matrices import checked_coordinates, coverage_of_pairs, vertices_of
from hedom_cy._io.objects.pairs import ids_below, number_labels
from hedom_cy._labels import Labels
from hedom_cy._limits import require_size

COVERAGE_COLUMNS = "columns must name two different columns: the candidate and the target"
PAIR_COLUMNS = "columns must name three different columns: the candidate, the target and the number"


def _sparse_entries(table: Any) -> tuple[Ids, Ids, Reals]:
    require_size(max(table.shape), 0)
    table = checked_coordinates(table)
    rows, columns = ids_below(table.row, table.shape[0]), ids_below(table.col, table.shape[1])
    return rows, columns, frames.as_numbers(table.data, "a table of distances", as_lengths)


def _without_facts(frame: Any) -> tuple[Any, dict[str, Any]]:
    """Split off the columns that hold facts about its rows, unless a row has the same name."""
    rows = set(map(str, frames.row_names(frame) or ()))
    facts = [k for k in fact_columns(frame.columns) if str(frame.columns[k]) not in rows]
    if not facts:
        return frame, {}
    attributes = {str(frame.columns[k]): frames.as_array(frames.column(frame, k)) for k in facts}
    return frames.some_columns(frame, sorted(set(range(frame.shape[1])) - set(facts))), attributes


def _from_wide(table: Any, mutual: bool) -> Content:
    is_frame, facts, doubts = frames.is_frame(table), dict[str, Any](), list[str]()
    if is_frame:
        table, facts = _without_facts(table)
    if library_of(table) == "scipy":
        (rows, columns, numbers), shape = _sparse_entries(table), table.shape
    else:
        matrix = frames.as_numbers(table, "a table of distances with no `columns`", as_lengths)
        if len(shape := matrix.shape) != 2:
            raise InputError(f"a table of distances has rows and columns, not the shape {shape}")
        doubts = doubt_triangle(matrix, mutual)
        rows, columns, numbers = known_entries(matrix)
    if mutual and is_frame:
        heads, tails, labels = vertices_of(table)
        content = table_of_pairs((tails[columns], labels), (heads[rows], labels), numbers)
        attach_facts(content, heads, facts)
    elif mutual and shape[0] != shape[1]:
        raise InputError(f"a mutual table must be square, not {shape[0]} by {shape[1]}")
    else:
        sides = Labels(range(shape[1])), Labels(range(shape[0]))
        if is_frame:
            sides = frames.distinct(list(table.columns), "column"), frames.row_labels(table)
        content = table_of_pairs((columns, sides[0]), (rows, sides[not mutual]), numbers)
        attach_facts(content, np.arange(shape[0], dtype=np.int32), facts)
    content.warnings += content.notes + doubts  # an object has no line that says what was read
    return content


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


def _long_columns(
    table: Any, wanted: Sequence[str | int]
) -> tuple[list[Any], list[Any], list[int]]:
    """Return its names, its columns, and the places of those that are wanted."""
    names = list(table.columns) if frames.is_frame(table) else []
    if not names:
        table = table if isinstance(table, np.ndarray) else np.array(list(table), object)
        if table.ndim != 2:
            raise InputError("a table with a row for each pair needs rows of one length")
    columns = [frames.column(table, k) if names else table[:, k] for k in range(table.shape[1])]
    wanted = wanted.split(",") if isinstance(wanted, str) else wanted
    return names, columns, [_place(column, names, len(columns)) for column in wanted]


def coverage_from_long(table: Any, wanted: Sequence[str | int]) -> Content:
    frames.refuse_files(table, "coverage")
    _, columns, places = _long_columns(table, wanted)
    if not len(places) == len(set(places)) == 2:
        raise InputError(COVERAGE_COLUMNS)
    return coverage_of_pairs(*(number_labels(_labels_in(columns[k])) for k in places))


def _from_long(table: Any, wanted: Sequence[str | int], mutual: bool) -> Content:
    names, columns, places = _long_columns(table, wanted)
    if not len(places) == len(set(places)) == 3:
        raise InputError(PAIR_COLUMNS)
    tails, heads = (_labels_in(columns[k]) for k in places[:2])
    numbers = frames.as_numbers(
        columns[places[2]],
        f"the column {quote(names[places[2]] if names else places[2] + 1)}",
        as_lengths,
    )
    others = {
        str(name): as_reals(values)
        for k, name in enumerate(names)
        if k not in places and (values := frames.as_array(columns[k])).dtype.kind in "iuf"
    }
    if not mutual:
        return table_of_pairs(number_labels(tails), number_labels(heads), numbers, others)
    are_arrays = isinstance(tails, np.ndarray) and isinstance(heads, np.ndarray)
    ids, labels = number_labels(np.append(tails, heads) if are_arrays else [*tails, *heads])
    return table_of_pairs((ids[: len(tails)], labels), (ids[len(tails) :], labels), numbers, others)


def from_distances(table: Any, columns: Sequence[str | int] | None, mutual: bool) -> Content:
    frames.refuse_files(table, "distances")
    if columns is None:
        return _from_wide(table, mutual)
    content = _from_long(table, columns, mutual)
    content.warnings += doubt_sides(content)
    return content

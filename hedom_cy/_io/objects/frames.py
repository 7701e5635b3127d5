"""Data frames of pandas, polars and Arrow: which columns hold the ends, and what the labels are."""

import os
from collections import Counter
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, brief, quote
from hedom_cy._io.builder import as_reals
from hedom_cy._labels import Labels

Array = np.ndarray[Any, Any]


class _ArrowColumn:
    def __init__(self, name: str, values: Any) -> None:
        self.name, self.to_numpy, self.to_list = name, values.to_numpy, values.to_pylist

    def __array__(self, *_: Any, **__: Any) -> Array:
        return np.asarray(self.to_numpy())


class _ArrowFrame:
    """An Arrow table, with as much as is used here of what a frame of polars has."""

    def __init__(self, table: Any) -> None:
        self.columns, self.shape = table.schema.names, (table.num_rows, table.num_columns)
        if hasattr(table, "to_batches"):
            self.table = table
        else:
            self.table = import_module("pyarrow").Table.from_batches([table])

    def __iter__(self) -> Any:
        return iter(self.columns)

    def __len__(self) -> int:
        return int(self.shape[0])

    def at(self, place: int) -> _ArrowColumn:
        values = self.table.column(place)
        if hasattr(values.type, "value_type") and hasattr(values.type, "index_type"):
            values = values.cast(values.type.value_type)  # or its gaps would be lost
        return _ArrowColumn(self.columns[place], values)

    def to_numpy(self) -> Array:
        arrays = [self.at(k).to_numpy() for k in range(len(self.columns))]
        return np.column_stack(arrays) if arrays else np.empty(self.shape)


def is_arrow(source: object) -> bool:
    return type(source).__module__.startswith("pyarrow") and hasattr(source, "num_columns")


def adapted(source: Any) -> Any:
    """NumPy would take the columns of an Arrow table for its rows."""
    return _ArrowFrame(source) if is_arrow(source) else source


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "to_numpy")


def as_array(source: Any) -> Array:
    """The nullable floats of pandas keep their width, with NaN for a gap."""
    kinds = (
        list(getattr(source, "dtypes", []))
        if is_frame(source)
        else [getattr(source, "dtype", None)]
    )
    plain = {getattr(kind, "numpy_dtype", None) for kind in kinds}
    if len(plain) == 1 and (kind := plain.pop()) is not None and kind.kind == "f":
        return np.asarray(source.to_numpy(kind, na_value=np.nan))
    return np.asarray(source.to_numpy() if hasattr(source, "to_numpy") else source)


def column(frame: Any, place: int) -> Any:
    if isinstance(frame, _ArrowFrame):
        return frame.at(place)
    return frame.iloc[:, place] if hasattr(frame, "iloc") else frame[frame.columns[place]]


def some_columns(frame: Any, places: list[int]) -> Any:
    if isinstance(frame, _ArrowFrame):
        return _ArrowFrame(frame.table.select(places))
    return frame.iloc[:, places] if hasattr(frame, "iloc") else frame[:, places]


def row_names(frame: Any) -> list[Any] | None:
    """None where the rows are only counted."""
    index = getattr(frame, "index", None)
    is_count = type(index).__name__ == "RangeIndex" and list(index[:2]) == [0, 1][: len(index)]  # type: ignore[index,arg-type]
    return None if index is None or is_count else list(index)


def distinct(names: list[Any], noun: str) -> Labels:
    if len(set(names)) < len(names):
        raise InputError(
            f"the {noun} label {quote(Counter(names).most_common(1)[0][0])} is repeated"
        )
    return Labels(names)


def row_labels(frame: Any) -> Labels:
    names = row_names(frame)
    return Labels(range(len(frame))) if names is None else distinct(names, "row")


def refuse_files(source: object, format: str) -> None:
    if isinstance(source, str | bytes | os.PathLike) or hasattr(source, "read"):
        raise TypeError(f"read a file with read_graph(path, format={format!r})")


def as_numbers(
    source: Any, what: str, widen: Callable[[Array], Reals], kinds: str = "iuf"
) -> Reals:
    """NaN where an entry is missing or masked."""
    if (
        is_frame(source)
        and len(set(map(str, getattr(source, "dtypes", "ab")))) > 1
        and source.shape[1]
    ):
        # A common type would widen some narrow floats before they are read as decimals.
        columns = (column(source, k) for k in range(source.shape[1]))
        return np.column_stack([as_numbers(one, what, widen, kinds) for one in columns])
    try:
        array = as_array(source)
        if array.dtype == object:
            gaps = [one is None or type(one).__name__ == "NAType" for one in array.ravel()]
            array = np.where(np.reshape(gaps, array.shape), np.nan, array).astype(float)
        if array.dtype.kind not in kinds:
            raise TypeError(f"not {array.dtype}")
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} must hold numbers ({brief(error)})") from None
    numbers = widen(array)
    if np.ma.is_masked(source):
        numbers[source.mask] = np.nan
    return numbers


def _named_ends(frame: Any) -> tuple[int, int] | None:
    from hedom_cy._io.tables import names  # off the start-up path

    header = list(map(str, frame.columns))
    pairs = (pair for pair in names.paired_names(header) if not names.is_series(header, pair))
    if ends := names.named_ends(header) or next(pairs, None):
        return ends
    for name in header[:2] if len(header) == 3 else ():
        if names.is_measure(name):
            raise InputError(_no_vertices(name))
    return None


def _no_vertices(name: object) -> str:
    return (
        f"the column {quote(name)} seems not to hold vertices; "
        "call the two that do 'source' and 'target'"
    )


def _as_array(frame: Any, ends: tuple[int, int]) -> Array:
    columns = [column(frame, k) for k in ends]
    for one in columns:
        if hasattr(one, "isna") and (missing := one.isna().to_numpy()).any():
            raise InputError(f"edge {missing.argmax()} has a missing end")
    tails, heads = arrays = [one.to_numpy() for one in columns]
    if tails.dtype == heads.dtype and tails.dtype.kind not in "Mm":
        return np.column_stack(arrays)
    for one, values in zip(columns, arrays, strict=True):
        if values.dtype.kind == "f" and (values % 1 > 0).any():
            raise InputError(_no_vertices(one.name))
    # Left to itself, NumPy would round large integers to a common float type.
    return np.column_stack([np.fromiter(one.to_list(), object) for one in columns])


def ends_and_numbers(frame: Any, with_lengths: bool) -> tuple[Array, dict[str, Reals]]:
    """The columns whose names say that they are the ends, or else the first two."""
    width = len(frame.columns)
    ends = _named_ends(frame)
    if ends is None and not 2 <= width <= 2 + with_lengths:
        raise InputError(
            f"a data frame of edges needs 2 columns, not {width}, "
            "unless they have names such as 'source' and 'target'"
        )
    ends, numbers = ends or (0, 1), {}
    for k in range(width if with_lengths else 0):
        if k not in ends and (
            (values := as_array(column(frame, k))).dtype.kind in "iuf" or width == 3
        ):
            numbers[str(frame.columns[k])] = as_reals(values)
    return _as_array(frame, ends), numbers

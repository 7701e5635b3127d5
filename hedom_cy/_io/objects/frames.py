"""Data frames of pandas and polars: which columns hold the ends, and what the labels are."""

import os
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, brief, quote
from hedom_cy._io.builder import as_reals
from hedom_cy._labels import Labels

Array = np.ndarray[Any, Any]


def is_frame(source: object) -> bool:
    return hasattr(source, "columns") and hasattr(source, "to_numpy")


def column(frame: Any, place: int) -> Any:
    return frame.iloc[:, place] if hasattr(frame, "iloc") else frame[frame.columns[place]]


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


def as_numbers(source: Any, what: str, widen: Callable[[Array], Reals]) -> Reals:
    """NaN where an entry is missing or masked."""
    try:
        array = np.asarray(source.to_numpy() if hasattr(source, "to_numpy") else source)
        if array.dtype == object:
            gaps = [one is None or type(one).__name__ == "NAType" for one in array.ravel()]
            array = np.where(np.reshape(gaps, array.shape), np.nan, array).astype(float)
        if array.dtype.kind not in "iuf":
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
            (values := column(frame, k).to_numpy()).dtype.kind in "iuf" or width == 3
        ):
            numbers[str(frame.columns[k])] = as_reals(values)
    return _as_array(frame, ends), numbers

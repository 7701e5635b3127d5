"""Floats of 16 and 32 bits as the decimals that they stand for: 0.1, not 0.10000000149."""

from typing import Any

import numpy as np

from hedom_cy._core.types import Reals

NARROW_FLOATS: tuple[type, ...] = (np.float16, np.float32)


def as_array(source: Any) -> np.ndarray[Any, Any]:
    """Convert a list or a column of any library. Nullable floats keep their width."""
    plain = getattr(getattr(source, "dtype", None), "numpy_dtype", None)
    if plain is not None and plain.kind == "f":
        return np.asarray(source.to_numpy(plain, na_value=np.nan))
    return np.asarray(source.to_numpy() if hasattr(source, "to_numpy") else source)


def as_meant(numbers: np.ndarray[Any, Any]) -> Reals:
    """A new array of doubles."""
    exact = meant = numbers.astype(np.float64, order="C")
    if numbers.dtype.type not in NARROW_FLOATS:
        return exact
    sure_digits = np.finfo(numbers.dtype).precision
    with np.errstate(all="ignore"):
        for digits in (sure_digits + 1, sure_digits):
            scale = 10 ** np.maximum(0, digits - 1 - np.floor(np.log10(np.abs(exact))))
            short = np.round(exact * scale) / scale
            meant = np.where(short.astype(numbers.dtype) == numbers, short, meant)
    return meant


def as_lengths(numbers: np.ndarray[Any, Any]) -> Reals:
    """Within a limit if either reading of them is."""
    meant = as_meant(numbers)
    return np.minimum(meant, numbers) if numbers.dtype.type in NARROW_FLOATS else meant


def as_limit(number: Any) -> float:
    if type(number) in NARROW_FLOATS:
        return max(float(number), float(as_meant(np.array(number))))
    return float(number)

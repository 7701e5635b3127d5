"""Sparse vectors: making them, checking them, and when they are better dense."""

from collections.abc import Iterator

import numpy as np

from hedom_cy._core.types import Ids, Mask, Reals, SparseVectors

NOT_FINITE = "has a missing or infinite coordinate"
# With so few axes, or this share of the entries filled, dense arithmetic is faster.
FEW_AXES, DENSE_SHARE = 32, 0.2
# Between these, the squares of entries keep their digits.
SMALLEST_ENTRY, LARGEST_ENTRY = 1e-140, 1e140


def from_entries(shape: tuple[int, int], rows: Ids, axes: Ids, values: Reals) -> SparseVectors:
    """The entries must be sorted by row and then by axis, with no repeats."""
    kept = values != 0
    start = np.append(0, np.cumsum(np.bincount(rows[kept], minlength=shape[0]), dtype=np.int64))
    return SparseVectors(start, axes[kept].astype(np.int32), values[kept], int(shape[1]))


def from_dense(array: Reals) -> SparseVectors:
    rows, axes = (one.astype(np.int32) for one in array.nonzero())
    return from_entries((len(array), array.shape[1]), rows, axes, array[rows, axes])


def to_dense(vectors: SparseVectors) -> Reals:
    array = np.zeros((len(vectors.start) - 1, vectors.width))
    array[vectors.row_of_each(), vectors.axes] = vectors.values
    return array


def are_worth_keeping(vectors: SparseVectors) -> bool:
    n_cells = (len(vectors.start) - 1) * vectors.width
    return vectors.width > FEW_AXES and len(vectors.values) < DENSE_SHARE * n_cells


def faults(vectors: SparseVectors, metric: str) -> Iterator[tuple[Mask, str]]:
    """Yield flags on the vectors that cannot be used, with the cause."""
    rows, sizes, n = vectors.row_of_each(), np.abs(vectors.values), len(vectors.start) - 1

    def having(entries: Mask) -> Mask:
        return np.bincount(rows[entries], minlength=n) > 0

    yield having(~np.isfinite(sizes)), NOT_FINITE
    if metric == "cosine":
        yield np.diff(vectors.start) == 0, "is a zero vector, which has no cosine"
    elif metric == "jaccard":
        yield having(vectors.values != 1), "holds more than 0 and 1, which jaccard needs"
    else:
        is_extreme = (sizes < SMALLEST_ENTRY) | (sizes > LARGEST_ENTRY)
        yield having(is_extreme), "has an entry that is too small or too large to square"

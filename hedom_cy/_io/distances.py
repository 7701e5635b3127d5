"""Tables of distances, from a file or from an object, as a `Content`."""

from collections.abc import Mapping

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import grouped
from hedom_cy._core.types import Ids, Reals
from hedom_cy._io.content import Content
from hedom_cy._labels import Labels


def _of_each(ids: Ids, n: int, columns: Mapping[str, Reals]) -> dict[str, list[float | None]]:
    """The columns that have one value for each id, however many rows it is in."""
    found = {}
    for name, values in columns.items():
        own = np.full(n, np.nan)
        own[ids] = values
        if np.array_equal(own[ids], values, equal_nan=True):
            found[name] = [None if one != one else one for one in own.tolist()]
    return found


def table_of_pairs(
    candidates: tuple[Ids, Labels],
    targets: tuple[Ids, Labels],
    numbers: Reals,
    columns: Mapping[str, Reals] | None = None,
) -> Content:
    """Each row's ids, with their labels. With the same labels on both sides, it is mutual."""
    (tails, labels), (heads, target_labels), columns = candidates, targets, columns or {}
    content = Content(labels, is_table=True, attributes=_of_each(tails, len(labels), columns))
    of_targets = _of_each(heads, len(target_labels), columns)
    if not (is_known := np.isfinite(numbers)).all():
        tails, heads, numbers = tails[is_known], heads[is_known], numbers[is_known]
    if target_labels is labels:
        content.ends, content.symmetric = np.column_stack([tails, heads]).ravel(), True
        content.edge_attributes["distance"] = numbers
        content.attributes = of_targets | content.attributes
        return content
    tails, heads, numbers = map(np.ascontiguousarray, (tails, heads, numbers))
    content.sets, bits = grouped(len(target_labels), heads, tails, numbers.view(np.int64), Budget())
    content.set_distances, content.set_names = bits.view(np.float64), target_labels.names
    content.target_attributes = of_targets
    return content

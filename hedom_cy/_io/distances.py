"""Tables of distances, from a file or from an object, as a `Content`."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import grouped
from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import quote
from hedom_cy._io.content import Content
from hedom_cy._io.points.axes import find_axes
from hedom_cy._io.tables import names
from hedom_cy._io.tables.shapes import doubt_labels
from hedom_cy._labels import Labels

PLACE_WORDS = frozenset("name label zone taz tract origin from node address".split())
# With so many items, and this share of the other triangle not zero, zeros do not come by chance.
SMALLEST_TRIANGLE, FILLED_SHARE, CHECKED_CORNER = 4, 0.8, 200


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


def fact_columns(titles: Sequence[object]) -> list[int]:
    """Return the columns of a wide table that are named as facts about a place, not as sites."""
    header = list(map(str, titles))
    axes, are_letters = find_axes(header), all(len(one) <= 1 for one in header)
    facts = set(axes.columns if axes and not are_letters else ())
    for k, title in enumerate(header):
        word = re.sub(r"\d{4}$", "", names.plain(title))
        is_short = len(names.words_of(title)) <= 2 and names.is_amount_name(title)
        is_amount = word in names.AMOUNT_WORDS or (is_short and word.startswith("total"))
        if title and (is_amount or word in PLACE_WORDS or names.is_id_name(title)) and word != "no":
            facts.add(k)
    return sorted(facts) if len(facts) < len(header) else []


def attach_facts(content: Content, targets: Ids, facts: Mapping[str, Any]) -> None:
    """`targets` has the target of each row, and each fact a value for each row."""
    attributes = content.target_attributes if content.has_sides else content.attributes
    for name, values in facts.items():
        by_target = dict(zip(targets.tolist(), values, strict=True))
        attributes[name] = list(map(by_target.get, range(len(content.target_labels))))
    if facts:
        shown = quote(", ".join(facts))
        content.notes.append(f"took {shown} as facts about the rows, and not as candidates")


def doubt_sides(content: Content) -> list[str]:
    sides = [content.labels, content.target_labels][: 1 + content.has_sides]
    return [doubt for labels in sides for doubt in doubt_labels(labels)]


def doubt_triangle(matrix: Reals, is_mutual: bool) -> list[str]:
    """Find a triangle that is only filled up with zeros. If it is mutual, they become gaps."""
    n = len(matrix)
    if n < SMALLEST_TRIANGLE or matrix.shape[1] != n:
        return []
    for one in (matrix, matrix.T):
        corner = np.triu_indices(min(n, CHECKED_CORNER), 1)
        filler, others = one[corner], one.T[corner]
        is_blank = np.isnan(filler).all() and not is_mutual
        if (is_blank or not filler.any()) and (np.abs(others) > 0).mean() > FILLED_SHARE:
            if not is_mutual:
                return [
                    "one triangle is empty or zero; for one set of items, use mutual (--mutual)"
                ]
            if not np.triu(one, 1).any():
                one[np.triu_indices(n, 1)] = np.nan
                return [
                    "one triangle holds only zeros, which were taken as gaps and not as distances"
                ]
    return []


def known_entries(matrix: Reals) -> tuple[Ids, Ids, Reals]:
    """Return the row, the column and the number of each entry that is not absent."""
    is_known = np.isfinite(matrix)
    rows, columns = (ids.astype(np.int32) for ids in np.nonzero(is_known))
    return rows, columns, matrix[is_known]

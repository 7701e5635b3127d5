"""Making a model of pairs: the entries of a matrix, or the rows of a long table."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import grouped, tidy_rows
from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, option
from hedom_cy._labels import Labels
from hedom_cy._model import Direction, DistanceTable, Edges, Sets, Vertices

Side = tuple[Ids, Labels]  # an id for each row, column or pair, and the labels of the ids


def edges_of_entries(labels: Labels, tails: Ids, heads: Ids, values: Any) -> Edges:
    """Make a graph of the entries of an adjacency matrix. An infinite one is no edge."""
    if (is_absent := np.isinf(values)).any():
        tails, heads, values = tails[~is_absent], heads[~is_absent], values[~is_absent]
    edges = Edges(Vertices(labels), np.column_stack([tails, heads]).ravel(), Direction.BY_ENTRIES)
    if values.dtype.kind == "f":
        are_ones = (values == 1).all()  # which need no memory
        edges.numbers["weight"] = np.broadcast_to(1.0, len(values)) if are_ones else values
    return edges


def sets_of_pairs(candidates: Side, targets: Side) -> Sets:
    """Each side has an id for each pair."""
    counts = np.bincount(targets[0], minlength=len(targets[1]))
    items = candidates[0][np.argsort(targets[0], kind="stable")]
    members = tidy_rows(np.append(0, np.cumsum(counts, dtype=np.int64)), items, Budget())
    return Sets(Vertices(candidates[1]), members, other_targets=Vertices(targets[1]))


def require_ones(values: Any, place_of_entry: Callable[[int], str]) -> None:
    if (is_odd := values != 1).any():
        raise InputError(
            f"{place_of_entry(int(is_odd.argmax()))}: a coverage table holds 0 and 1, not "
            f"{values[is_odd.argmax()]:g}; for distances, use {option('format', 'distances')}"
        )


def _of_each(side: Side, columns: Mapping[str, Reals]) -> dict[str, Reals]:
    """Return the columns that have one value for each label, however many rows it is in."""
    found = {}
    for name, values in columns.items():
        own = np.full(len(side[1]), np.nan)
        own[side[0]] = values
        if np.array_equal(own[side[0]], values, equal_nan=True):
            found[name] = own
    return found


def distances_of_pairs(
    candidates: Side, targets: Side, numbers: Reals, columns: Mapping[str, Reals] = {}
) -> DistanceTable:
    """With the same labels on both sides, the table is mutual."""
    sites = Vertices(candidates[1], _of_each(candidates, columns))
    of_targets, is_mutual = _of_each(targets, columns), targets[1] is candidates[1]
    if is_mutual:
        sites.attributes = of_targets | sites.attributes
    other_targets = None if is_mutual else Vertices(targets[1], of_targets)
    heads, tails, numbers = map(np.ascontiguousarray, (targets[0], candidates[0], numbers))
    if not (is_known := np.isfinite(numbers)).all():
        heads, tails, numbers = heads[is_known], tails[is_known], numbers[is_known]
    pairs, bits = grouped(len(targets[1]), heads, tails, numbers.view(np.int64), Budget())
    return DistanceTable(sites, pairs, bits.view(np.float64), other_targets=other_targets)

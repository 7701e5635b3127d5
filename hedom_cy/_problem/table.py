"""Reach by a table: an entry is compared as it stands, and never chained."""

import math

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.floats import as_meant
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import grouped, tidy_rows, transpose
from hedom_cy._core.types import Ids, Mask, Reals, Rows
from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content
from hedom_cy._problem.lengths import edge_numbers
from hedom_cy._problem.reach import Reach

# A float32 is off its decimal by less than this share.
NARROW_ERROR = 1e-7


class TableReach(Reach):
    """`table` has each target's candidates, in any order. Smaller `numbers` are nearer."""

    def __init__(
        self, table: Rows, numbers: Reals, n_candidates: int, limit: float, sign: int
    ) -> None:
        self._table, self._numbers, self._n_candidates, self._sign = (
            table,
            numbers,
            n_candidates,
            sign,
        )
        self.n_targets, self._is_near = len(table.start) - 1, numbers <= limit
        start = np.append(0, np.cumsum(self._is_near))[table.start]
        coverers = tidy_rows(start, table.items[self._is_near], Budget())
        self._rows = Instance(transpose(coverers, n_candidates, Budget()), coverers)

    @property
    def rows(self) -> Instance:
        return self._rows

    def reaches_all(self) -> bool:
        return bool(np.diff(self._rows.coverers.start).all())

    def within(self, limit: float) -> "TableReach":
        return TableReach(self._table, self._numbers, self._n_candidates, limit, self._sign)

    def has_whole_distances(self) -> bool:
        return bool((self._numbers % 1 == 0).all())

    def nearest(self, chosen: Mask, budget: Budget, ranks: Ids | None = None) -> tuple[Ids, Reals]:
        places = np.flatnonzero(chosen[self._table.items] & self._is_near)
        targets = self._table.start.searchsorted(places, "right") - 1
        candidates, numbers = self._table.items[places], self._numbers[places]
        order = np.lexsort((candidates, numbers, targets))
        if ranks is not None:  # a pair that is listed twice counts once
            keys = (targets * self._n_candidates + candidates)[order]
            order = order[np.sort(np.unique(keys, return_index=True)[1])]
        everyone = np.arange(self.n_targets)
        wanted = targets[order].searchsorted(everyone) + (0 if ranks is None else ranks - 1)
        wanted = np.append(order, len(order))[np.clip(wanted, 0, len(order))]
        is_found = np.append(targets, -1)[wanted] == everyone
        found = np.where(is_found, np.append(candidates, -1)[wanted], -1).astype(np.int32)
        return found, self._sign * np.append(numbers, math.inf)[wanted]


def _refuse_negative(content: Content, table: Rows, numbers: Reals) -> None:
    if (is_negative := numbers < 0).any():
        place = int(is_negative.argmax())
        target = content.target_labels.name_of(int(table.start.searchsorted(place, "right")) - 1)
        raise InputError(
            f"the distance from {quote(content.labels.name_of(table.items[place]))} to "
            f"{quote(target)} is negative, {numbers[place]:g}; for similarities, use similarity"
        )


def table_reach(
    content: Content,
    name: str | None,
    limit: float,
    is_similarity: bool,
    mirrored: bool,
    total: bool,
) -> TableReach:
    """Of a table of distances, or of the numbers on a graph's edges."""
    n, sign = len(content.labels), -1 if is_similarity else 1
    if content.sets is not None and content.set_distances is not None:
        table, numbers = content.sets, sign * content.set_distances
    else:
        ends, numbers = (
            content.ends.reshape(-1, 2),
            sign * edge_numbers(content, name, "similarity"),
        )
        is_pair = (ends[:, 0] != ends[:, 1]) & np.isfinite(numbers)
        (tails, heads), numbers = ends[is_pair].T, numbers[is_pair]
        selves = np.arange(0 if total else n, dtype=np.int32)
        # An item is nearer to itself than any other is, however alike they are.
        own = np.full(len(selves), -math.inf if is_similarity else 0)
        numbers = np.concatenate([own, *[numbers] * (1 + mirrored)])
        tails, heads = (
            np.concatenate([selves, one, *[other] * mirrored])
            for one, other in ((tails, heads), (heads, tails))
        )
        table, bits = grouped(n, heads, tails, numbers.view(np.int64), Budget())
        numbers = bits.view(np.float64)
    if is_similarity:  # narrow floats were widened for lengths: to the smaller reading
        close = np.flatnonzero(np.abs(numbers + limit) <= NARROW_ERROR * abs(limit))
        close = close[numbers[close].astype(np.float32) == numbers[close]]
        numbers[close] = np.minimum(numbers[close], as_meant(numbers[close].astype(np.float32)))
    else:
        _refuse_negative(content, table, numbers)
    return TableReach(table, numbers, n, sign * limit, sign)

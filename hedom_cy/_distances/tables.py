"""Distances that are looked up: an entry of a table is compared as it stands, and never chained."""

import math

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.floats import as_meant
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import grouped, tidy_rows, transpose
from hedom_cy._core.types import Ids, Mask, Reals, Rows
from hedom_cy._distances.distances import Distances, ListedReach, Reach
from hedom_cy._distances.lengths import edge_numbers
from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content

# A float32 is off its decimal by less than this share.
NARROW_ERROR = 1e-7


class Membership(Distances):
    """In a hitting-set instance, an element is one step from each set that holds it."""

    is_one_set, is_hitting_set = False, True

    def __init__(self, sets: Rows, n_elements: int, budget: Budget) -> None:
        self._rows = Instance(transpose(sets, n_elements, budget), sets)
        self.n_targets = self._rows.n_targets

    def within(self, limit: float, allows_rounding: bool = True) -> Reach:
        return ListedReach(self, limit, self._rows)

    def nearest(
        self, chosen: Mask, budget: Budget, ranks: Ids | None = None, limit: float = math.inf
    ) -> tuple[Ids, Reals]:
        start, items = self._rows.coverers
        places = np.append(np.flatnonzero(chosen[items]), len(items))
        firsts = places[places.searchsorted(start[:-1])]
        found = np.where(firsts < start[1:], np.append(items, -1)[firsts], -1)
        return found.astype(np.int32), np.where(found < 0, math.inf, 1.0)


class TableDistances(Distances):
    """`table` has each target's candidates, in any order. Similarities are held negated."""

    def __init__(
        self, table: Rows, numbers: Reals, n_candidates: int, is_one_set: bool, are_negated: bool
    ) -> None:
        self._table, self._numbers, self._n_candidates = table, numbers, n_candidates
        self.n_targets, self.is_one_set = len(table.start) - 1, is_one_set
        self._are_negated = are_negated

    def _numbers_near(self, limit: float) -> Reals:
        """Narrow floats were widened to their smaller reading, which suits distances alone."""
        numbers = self._numbers
        if self._are_negated and math.isfinite(limit):
            close = np.flatnonzero(np.abs(numbers - limit) <= NARROW_ERROR * abs(limit))
            close, numbers = close[numbers[close].astype(np.float32) == numbers[close]], +numbers
            numbers[close] = np.minimum(numbers[close], as_meant(numbers[close].astype(np.float32)))
        return numbers

    def within(self, limit: float, allows_rounding: bool = True) -> Reach:
        is_near = self._numbers_near(limit) <= limit
        start = np.append(0, np.cumsum(is_near))[self._table.start]
        coverers = tidy_rows(start, self._table.items[is_near], Budget())
        rows = Instance(transpose(coverers, self._n_candidates, Budget()), coverers)
        return ListedReach(self, limit, rows)

    def are_whole(self) -> bool:
        return bool((self._numbers % 1 == 0).all())

    def nearest(
        self, chosen: Mask, budget: Budget, ranks: Ids | None = None, limit: float = math.inf
    ) -> tuple[Ids, Reals]:
        numbers = self._numbers_near(limit)
        places = np.flatnonzero(chosen[self._table.items] & (numbers <= limit))
        targets = self._table.start.searchsorted(places, "right") - 1
        candidates, numbers = self._table.items[places], numbers[places]
        order = np.lexsort((candidates, numbers, targets))
        if ranks is not None:  # a pair that is listed twice counts once
            keys = (targets * self._n_candidates + candidates)[order]
            order = order[np.sort(np.unique(keys, return_index=True)[1])]
        everyone = np.arange(self.n_targets)
        wanted = targets[order].searchsorted(everyone) + (0 if ranks is None else ranks - 1)
        wanted = np.append(order, len(order))[np.clip(wanted, 0, len(order))]
        is_found = np.append(targets, -1)[wanted] == everyone
        found = np.where(is_found, np.append(candidates, -1)[wanted], -1).astype(np.int32)
        return found, np.where(is_found, np.append(numbers, math.inf)[wanted], math.inf)


def _refuse_negative(content: Content, table: Rows, numbers: Reals) -> None:
    if (is_negative := numbers < 0).any():
        place = int(is_negative.argmax())
        target = content.target_labels.name_of(int(table.start.searchsorted(place, "right")) - 1)
        raise InputError(
            f"the distance from {quote(content.labels.name_of(table.items[place]))} to "
            f"{quote(target)} is negative, {numbers[place]:g}; for similarities, use similarity"
        )


def table_distances(
    content: Content, name: str | None, is_similarity: bool, mirrored: bool, total: bool
) -> TableDistances:
    """Take them from a table of distances, or from the numbers on a graph's edges."""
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
    if not is_similarity:
        _refuse_negative(content, table, numbers)
    return TableDistances(table, numbers, n, not content.has_sides, is_similarity)

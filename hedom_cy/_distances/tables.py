"""Distances that are looked up: an entry of a table is compared as it stands, and never chained."""

import math
from functools import cached_property

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.floats import as_meant
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import tidy_rows, transpose
from hedom_cy._core.types import Ids, Mask, Reals, Rows
from hedom_cy._distances.compiled import entries_within, least_entries, table_of_edges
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
        self,
        table: Rows,
        numbers: Reals,
        n_candidates: int,
        is_one_set: bool,
        are_negated: bool,
        total: bool,
    ) -> None:
        self._table, self._numbers, self._n_candidates = table, numbers, n_candidates
        self.n_targets, self.is_one_set = len(table.start) - 1, is_one_set
        self._are_negated, self.reaches_itself = are_negated, is_one_set and not total

    def _numbers_near(self, limit: float) -> Reals:
        """Narrow floats were widened to their smaller reading, which suits distances alone."""
        numbers = self._numbers
        if self._are_negated and math.isfinite(limit):
            close = np.flatnonzero(np.abs(numbers - limit) <= NARROW_ERROR * abs(limit))
            close, numbers = close[numbers[close].astype(np.float32) == numbers[close]], +numbers
            numbers[close] = np.minimum(numbers[close], as_meant(numbers[close].astype(np.float32)))
        return numbers

    def within(self, limit: float, allows_rounding: bool = True) -> Reach:
        return TableReach(self, limit)

    def pairs_within(self, limit: float) -> Instance:
        near = entries_within(self._table, self._numbers_near(limit), limit)
        coverers = tidy_rows(*near, Budget())
        return Instance(transpose(coverers, self._n_candidates, Budget()), coverers)

    def are_whole(self) -> bool:
        return bool(
            all((np.floor(some) == some).all() for some in (self._numbers[:1000], self._numbers))
        )

    def nearest(
        self, chosen: Mask, budget: Budget, ranks: Ids | None = None, limit: float = math.inf
    ) -> tuple[Ids, Reals]:
        most, flags = 1 if ranks is None else int(ranks.max(initial=1)), chosen.view(np.uint8)
        found = least_entries(self._table, self._numbers_near(limit), flags, most, limit, budget)
        places = np.arange(self.n_targets), 0 if ranks is None else np.maximum(ranks - 1, 0)
        return found[0][places], found[1][places]

    def nearest_few(self, chosen: Mask, count: int, budget: Budget) -> Ids:
        flags = chosen.view(np.uint8)
        return least_entries(self._table, self._numbers, flags, count, math.inf, budget)[0]


class TableReach(Reach):
    """It lists its pairs only once they are asked for, which with no limit they seldom are."""

    distances: TableDistances

    @cached_property
    def rows(self) -> Instance:
        return self.distances.pairs_within(self.limit)

    @property
    def is_given(self) -> bool:
        return False

    def reaches_all(self) -> bool:
        return self.distances.reaches_itself or super().reaches_all()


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
        # An item is nearer to itself than any other is, however alike they are.
        own = None if total else -math.inf if is_similarity else 0
        numbers = np.ascontiguousarray(edge_numbers(content, name, "similarity"))
        table, numbers = table_of_edges(content.ends, numbers, sign, n, own, mirrored)
    if not is_similarity:
        _refuse_negative(content, table, numbers)
    return TableDistances(table, numbers, n, not content.has_sides, is_similarity, total)

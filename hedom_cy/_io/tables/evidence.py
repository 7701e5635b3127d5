"""What the values in a sample of a table's rows say about the roles of its columns."""

import copy
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from hedom_cy._io.tables.numbers import GAPS, are_counts, are_numbers, is_amount, is_word

WHOLE_DECIMAL = re.compile(r"(-?\d+)[.,]0*")
ENDS_IN_POINT_ZERO = re.compile(r"[.,]0*\0")
YEARS = range(1800, 2101)
# A sample opens with so many rows in a row, and goes on with runs from all over the table,
# since sorted edges share their labels with the rows nearby.
HEAD_ROWS, N_RUNS = 200, 32
# Ends and names stand near the left. Columns beyond this many are not weighed against each other.
MOST_WEIGHED_COLUMNS = 12
# So many values tell whether a column holds numbers.
TELLING_VALUES = 40

Pair = tuple[int, int]
Row = tuple[int, list[str]]  # the number of its line, and its cells


def without_point(label: str) -> str:
    whole = label.endswith("0") and WHOLE_DECIMAL.fullmatch(label)
    return whole[1] if whole else label


class SampledColumn:
    def __init__(self, cells: list[str]) -> None:
        self.cells = cells

    @cached_property
    def _distinct(self) -> set[str]:
        return set(self.cells)

    @cached_property
    def values(self) -> set[str]:
        """Without the gaps, which any two columns may share."""
        values = self._distinct - GAPS - {"inf"}
        if ENDS_IN_POINT_ZERO.search("\0".join([*values, ""])):
            return set(map(without_point, values))
        return values

    @cached_property
    def is_mostly_gaps(self) -> bool:
        return 2 * sum(map(GAPS.__contains__, self.cells)) > len(self.cells)

    @cached_property
    def holds_years(self) -> bool:
        return are_counts(self.values) and all(int(value) in YEARS for value in self.values)

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.values) and are_numbers(self.values)

    @cached_property
    def holds_amounts(self) -> bool:
        """Whether most of its entries are numbers, however they are written."""
        cells = [cell for cell in self.cells[:: 1 + len(self.cells) // TELLING_VALUES] if cell]
        if cells and are_numbers(cells):
            return True
        cells = [cell for cell in cells if cell not in GAPS] or list(self.values)
        return 2 * sum(map(is_word, cells)) < len(cells) + any(map(is_amount, cells))

    @cached_property
    def is_fractional(self) -> bool:
        if not self.is_numeric or are_counts(self.values):
            return False
        numbers = np.array("\0".join(self.values).replace(",", ".").split("\0"), float)
        return bool((np.floor(numbers) != numbers).any())

    @cached_property
    def never_repeats(self) -> bool:
        return len(self._distinct) == len(self.cells) and "" not in self._distinct

    @cached_property
    def rises(self) -> bool:
        return are_counts(self.cells) and all(a < b for a, b in pairwise(map(int, self.cells)))

    def counts_rows(self, n_rows: int = HEAD_ROWS) -> bool:
        """Whether it runs 0, 1, 2... or 1, 2, 3... over the first rows, and rises after them."""
        first = self.cells[:n_rows]
        return (
            self.rises and int(first[0]) <= 1 and int(first[-1]) - int(first[0]) == len(first) - 1
        )


class Evidence:
    """Some rows of a table as text, column by column."""

    def __init__(self, cells_of: Callable[[int], list[str]], n_rows: int, width: int) -> None:
        self._cells_of, self.n_rows, self.width = cells_of, n_rows, width
        self._columns: dict[int, SampledColumn] = {}
        self._varieties: dict[Pair, float] = {}

    @classmethod
    def of_rows(cls, rows: Sequence[Row]) -> "Evidence":
        lists = [cells for _, cells in rows]
        width = max(map(len, lists), default=0)
        return cls(lambda k: [row[k] if k < len(row) else "" for row in lists], len(lists), width)

    def __getitem__(self, k: int) -> SampledColumn:
        if k not in self._columns:
            self._columns[k] = SampledColumn(self._cells_of(k))
        return self._columns[k]

    @cached_property
    def used(self) -> list[int]:
        return [k for k in range(min(self.width, MOST_WEIGHED_COLUMNS)) if any(self[k].cells)]

    def without(self, columns: Sequence[int]) -> "Evidence":
        """Return the same evidence, with these columns never weighed."""
        other = copy.copy(self)
        other.used = [k for k in self.used if k not in columns]
        return other

    def overlap(self, pair: Pair) -> float:
        """The share of two columns' labels that both hold."""
        first, second = (self[k].values for k in pair)
        shared = len(first & second)
        return shared / max(1, len(first) + len(second) - shared)

    def loops(self, pair: Pair) -> float:
        """The share of rows that would be self-loops."""
        return sum(map(str.__eq__, self[pair[0]].cells, self[pair[1]].cells)) / max(1, self.n_rows)

    def variety(self, pair: Pair) -> float:
        """The share of rows that would be new edges."""
        if pair not in self._varieties:
            cells = zip(self[pair[0]].cells, self[pair[1]].cells, strict=True)
            self._varieties[pair] = len({(a, b) for a, b in cells if a != b}) / max(1, self.n_rows)
        return self._varieties[pair]

    def is_unlike(self, row: list[str]) -> bool:
        """Whether another row has words in most of the columns where these have numbers."""
        cells = [row[k] for k in self.used if k < len(row) and self[k].holds_amounts]
        return 2 * sum(map(is_word, cells)) > len(cells)

    def strength(self, pair: Pair) -> float:
        """From 0 to 1. Real ends share labels, and seldom make loops or repeats."""
        overlap = self.overlap(pair)
        return overlap and overlap * self.variety(pair) * (0.5 if self.loops(pair) else 1)

"""What the values in a table's columns say about their roles."""

import re
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from hedom_cy._io.tables.numbers import is_amount, is_number
from hedom_cy._io.tables.rows import Row, is_count

WHOLE_DECIMAL = re.compile(r"(-?\d+)[.,]0*")
MISSING = frozenset(("na", "nan", "n/a", "#n/a", "null", "none", "-", "?", "inf", "\\n"))
YEARS = range(1800, 2101)
# Ends stand near the left. Pairs of columns beyond this many are not weighed.
MOST_WEIGHED_COLUMNS = 12

Pair = tuple[int, int]


def without_point(label: str) -> str:
    whole = label.endswith("0") and WHOLE_DECIMAL.fullmatch(label)
    return whole[1] if whole else label


class Column:
    def __init__(self, cells: list[str]) -> None:
        self.cells = cells

    @cached_property
    def values(self) -> set[str]:
        """Without the gaps, which any two columns may share."""
        cells = set(self.cells)
        return set(map(without_point, cells - {one for one in cells if one.lower() in MISSING})) - {
            ""
        }

    @cached_property
    def is_mostly_gaps(self) -> bool:
        return 2 * sum(not cell or cell.lower() in MISSING for cell in self.cells) > len(self.cells)

    @cached_property
    def holds_years(self) -> bool:
        return all(is_count(value) and int(value) in YEARS for value in self.values)

    @cached_property
    def is_numeric(self) -> bool:
        return bool(self.values) and all(map(is_number, self.values))

    @cached_property
    def is_fractional(self) -> bool:
        numbers = (value for value in self.values if not value.isdecimal() and is_number(value))
        return self.is_numeric and any(float(value.replace(",", ".")) % 1 for value in numbers)

    @property
    def never_repeats(self) -> bool:
        return len(set(self.cells) - {""}) == len(self.cells)

    @cached_property
    def rises(self) -> bool:
        return all(map(is_count, self.cells)) and all(
            int(a) < int(b) for a, b in pairwise(self.cells)
        )

    def counts_rows(self, n_rows: int) -> bool:
        """Whether it runs 0, 1, 2... or 1, 2, 3... over the first rows, and rises after them."""
        first = self.cells[:n_rows]
        return (
            self.rises and int(first[0]) <= 1 and int(first[-1]) - int(first[0]) == len(first) - 1
        )


class Evidence:
    """The columns of some rows."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._rows = [fields for _, fields in rows]
        self.n_rows = len(rows)
        self.width = max(map(len, self._rows), default=0)
        self._columns: dict[int, Column] = {}

    def __getitem__(self, k: int) -> Column:
        if k not in self._columns:
            self._columns[k] = Column([row[k] if k < len(row) else "" for row in self._rows])
        return self._columns[k]

    @cached_property
    def used(self) -> list[int]:
        return [k for k in range(min(self.width, MOST_WEIGHED_COLUMNS)) if any(self[k].cells)]

    def overlap(self, pair: Pair) -> float:
        """The share of two columns' labels that both hold."""
        first, second = (self[k].values for k in pair)
        shared = len(first & second)
        return shared / max(1, len(first) + len(second) - shared)

    def loops(self, pair: Pair) -> float:
        """The share of rows that would be self-loops."""
        cells = zip(self[pair[0]].cells, self[pair[1]].cells, strict=True)
        return sum(a == b for a, b in cells) / max(1, self.n_rows)

    def variety(self, pair: Pair) -> float:
        """The share of rows that would be new edges."""
        cells = zip(self[pair[0]].cells, self[pair[1]].cells, strict=True)
        return len({(a, b) for a, b in cells if a != b}) / max(1, self.n_rows)

    def is_unlike(self, fields: list[str]) -> bool:
        """Whether another row has words in most of the columns where these have numbers."""
        cells = [fields[k] for k in self.used if self[k].is_numeric and k < len(fields)]
        words = [one for one in cells if one and not is_amount(one) and one.lower() not in MISSING]
        return 2 * len(words) > len(cells)

    def strength(self, pair: Pair) -> float:
        """From 0 to 1. Real ends share labels, and seldom make loops or repeats."""
        overlap = self.overlap(pair)
        return overlap and overlap * self.variety(pair) * (0.5 if self.loops(pair) else 1)

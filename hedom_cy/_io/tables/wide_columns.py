"""Which columns of a wide table of distances are no candidates, but facts about the rows.

A column is judged by its values before its name. Where the two disagree, the table is refused.
"""

import warnings
from collections.abc import Callable

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import option
from hedom_cy._io.tables import names
from hedom_cy._io.tables.axes import find_axes
from hedom_cy._io.tables.evidence import HEAD_ROWS
from hedom_cy._io.tables.grids import diagonal_mark
from hedom_cy._io.tables.numbers import is_word
from hedom_cy._io.tables.table import Table
from hedom_cy._model.vertices import find_name

PLACE_WORDS = frozenset("name label zone taz tract origin from node address".split())
# A column is on another scale if its numbers are so many times larger or smaller than the others'.
# The first is enough beside a name that says so too, and the second is suspect by itself.
OTHER_SCALE, FAR_SCALE = 4, 20
# Over so many rows, distances seldom count up or sum up the other columns by chance.
FEWEST_TELLING = 4
# Nor do they rise through so many.
FEWEST_RISING = 7
# Sums and means may have been rounded.
SUMMARY_TOLERANCE, EXACT_TOLERANCE = 0.005, 1e-9
SUMMARIES: dict[str, Callable[..., Reals]] = {
    "least": np.nanmin,
    "largest": np.nanmax,
    "sum": np.nansum,
    "mean": np.nanmean,
    "median": np.nanmedian,
}
# Summaries stand at either side of the distances. So many columns there are tried.
MOST_SUMMARIES = 3


class _Judge:
    """Looks at the first rows of the columns that hold numbers."""

    def __init__(self, table: Table, columns: list[int]) -> None:
        self._table, self.sites = table, list(columns)
        sample = table.sampled_numbers(tuple(columns), HEAD_ROWS)
        self._values = dict(zip(columns, np.where(np.isinf(sample), np.nan, sample).T, strict=True))
        self._n_rows = len(sample)

    def _others(self, k: int, also_not: Callable[[int], bool] = lambda _: False) -> Reals:
        others = [self._values[j] for j in self.sites if j != k and not also_not(j)]
        return np.column_stack(others) if others else np.full((self._n_rows, 1), np.nan)

    def is_other_scale(self, k: int) -> bool:
        own, others = np.abs(self._values[k]), np.abs(self._others(k))
        is_larger = np.nanmedian(own) > OTHER_SCALE * np.nanmedian(np.nanmax(others, axis=0))
        return bool(is_larger or OTHER_SCALE * np.nanmax(own) < np.nanmedian(others))

    def is_far_below(self, k: int) -> bool:
        is_least = (self._values[k] < np.nanmin(self._others(k), axis=1)).all()
        return bool(is_least) and self.is_other_scale(k)

    def far_columns(self) -> list[int]:
        """Return those whose scale alone is suspect. A constant one may be out of reach."""
        if min(self._n_rows, len(self.sites)) < 3:
            return []
        sample = np.abs(np.column_stack([self._values[k] for k in self.sites]))
        sample = np.nan_to_num(sample)
        most, middle = sample.max(axis=0), np.median(sample, axis=0)
        is_large = (middle > FAR_SCALE * np.median(most)) & (sample.min(axis=0) < most)
        is_small = (most > 0) & (FAR_SCALE * most < np.median(middle))
        return [
            self.sites[j] for j in np.flatnonzero((is_large | is_small) & (np.median(most) > 0))
        ]

    def is_whole(self, k: int) -> bool:
        return not np.nan_to_num(self._values[k] % 1).any()

    def is_distinct(self, k: int) -> bool:
        return self.is_whole(k) and len(set(self._values[k].tolist())) == self._n_rows

    def counts(self, k: int) -> bool:
        """Whether it holds each number of a range once, in any order."""
        return self.is_distinct(k) and np.ptp(self._values[k]) == self._n_rows - 1

    def rises(self, k: int) -> bool:
        return self.is_whole(k) and bool((np.diff(self._values[k]) > 0).all())

    def summary(self, k: int, is_named: bool) -> str | None:
        """Say what it is of each row's other entries, if it is anything."""
        own, name_of = self._values[k], self._table.name_of
        others = self._others(k, lambda j: names.is_summary(name_of(j)))
        if not is_named and (others.shape[1] < 2 or len(set(own.tolist())) < FEWEST_TELLING):
            return None
        is_copy = not is_named and (others == own[:, None]).all(axis=0).any()
        for noun, summary in () if is_copy else SUMMARIES.items():
            # A site may well lie about midway between two others.
            may_be_rounded = is_named or (noun == "mean" and others.shape[1] > 2)
            tolerance = SUMMARY_TOLERANCE if may_be_rounded else EXACT_TOLERANCE
            is_telling = is_named or noun != "median"
            if is_telling and np.allclose(summary(others, axis=1), own, tolerance, 0, True):
                return noun
        nearest = np.where(np.isnan(others), np.inf, others).argmin(axis=1)
        return "nearest site" if is_named and set((own - nearest).tolist()) in ({0}, {1}) else None


def _named_axes(table: Table, judge: _Judge) -> list[int]:
    """Sites may be called North and East, or X and Y, so plain axes must look the part."""
    axes = find_axes(table.header)
    if axes is None or not set(axes.columns) <= set(judge.sites):
        return []
    titles = [names.words_of(table.header[k]) for k in axes.columns]
    are_bare = all(
        len(words) == 1 and words[0] in "x y z easting northing".split() for words in titles
    )
    is_said = any(word.startswith(("coor", "pos", "cent", "point")) for word in titles[0])
    are_letters = all(len(table.header[k]) <= 1 for k in judge.sites)
    is_other_scale = any(map(judge.is_other_scale, axes.columns))
    if axes.are_degrees or is_said or is_other_scale or (are_bare and not are_letters):
        return axes.columns
    return []


def _is_label_name(name: str) -> bool:
    return not name or names.plain(name) in PLACE_WORDS or names.is_id_name(name)


def _named_facts(table: Table, judge: _Judge, columns: list[int]) -> list[int]:
    """Judge the columns whose names say that they are facts. Names that most have say nothing."""

    def named(is_such: Callable[[str], bool]) -> list[int]:
        found = [k for k in columns if is_such(table.header[k])]
        return found if len(found) < len(judge.sites) else []

    facts = [k for k in _named_axes(table, judge) if k in columns]
    facts += [k for k in named(_is_label_name) if judge.is_whole(k) or judge.is_other_scale(k)]
    facts += [k for k in named(names.is_summary) if judge.summary(k, is_named=True)]
    facts += named(names.is_just_an_amount) + named(names.is_total)
    amounts = [k for k in named(names.is_amount_name) if k not in facts]
    for k in amounts if 2 * len(amounts) < len(judge.sites) else ():
        if judge.is_other_scale(k):
            facts.append(k)
        else:
            _doubt(table, k, "it is named like an amount")
    return facts


def _doubt(table: Table, k: int, cause: str) -> None:
    table.findings.doubt(
        f"column {table.title(k)} would be a candidate, but {cause}",
        f"if it is none, delete it, or call it 'id' or 'value'; see also {option('columns')}",
    )


def _names_the_rows(table: Table, judge: _Judge, k: int) -> bool:
    """Judge the first column, which is where ids stand."""
    others = [table.header[j] for j in judge.sites if j != k] if table.header else []
    if not judge.is_distinct(k):
        return False
    if not table.header:
        return (
            table.is_text
            and judge.counts(k)
            and judge.rises(k)
            and table.evidence.n_rows == len(judge.sites) - 1 > 2
        )
    is_only_word = is_word(table.header[k]) and not any(map(is_word, others))
    is_consecutive = table.evidence.n_rows > 2 and judge.counts(k) and judge.rises(k)
    is_square = table.evidence.n_rows == len(judge.sites) and "0" in table.evidence[k].cells[:1]
    return (
        names.is_known(table.header[k])
        or is_only_word
        or (is_consecutive and not is_square)
        or set(table.evidence[k].cells) == set(others)
    )


def _doubt_the_rest(table: Table, judge: _Judge, has_names: bool) -> None:
    n_rows, sites = table.evidence.n_rows, judge.sites
    for k in judge.far_columns():
        _doubt(table, k, "its numbers are on another scale than the others")
    if len(sites) == n_rows and any(
        table.evidence[sites[0]].cells[0] == one for one in ("0", "0.0")
    ):
        return  # one set of places on a line has columns that count up, and that sum up others
    for k in dict.fromkeys([*sites[:MOST_SUMMARIES], *sites[-MOST_SUMMARIES:]]):
        if noun := judge.summary(k, is_named=False):
            _doubt(table, k, f"in each row it is the {noun} of the others")
        counts_up = n_rows > 2 and table.evidence[k].counts_rows()
        is_id = counts_up or (n_rows > FEWEST_TELLING and judge.counts(k))
        if is_id and not all(map(judge.counts, sites)):
            _doubt(table, k, "it numbers the rows")
        if n_rows >= FEWEST_TELLING and len(sites) > 2 and judge.is_far_below(k):
            _doubt(table, k, "it is far below all others in each row")
    if not has_names and n_rows >= FEWEST_RISING and judge.rises(sites[0]) and len(sites) > 1:
        _doubt(table, sites[0], "it rises as ids do")


def _holds_text(table: Table, k: int, columns: list[int]) -> bool:
    """A stray word among numbers is a fault, unless it is in the column where names stand."""
    if table.is_text and k == columns[0] and diagonal_mark(table, tuple(columns)) is None:
        return any(map(is_word, table.evidence[k].cells))
    is_telling = table.evidence.n_rows > 1 or not table.is_text
    return is_telling and not table.holds_amounts(k) and bool(table.evidence[k].values)


def fact_columns(
    table: Table, columns: list[int], is_mutual: bool, attributes: list[str]
) -> list[int]:
    facts = [k for k in columns if _holds_text(table, k, columns)]
    if table.header:
        facts += [k for k in columns if k not in facts and find_name(table.header[k], attributes)]
    if not (numeric := [k for k in columns if k not in facts]):
        return sorted(facts)
    naming = [*table.index_columns, *facts][:1]
    row_names = set(table.evidence[naming[0]].cells) if naming else set()
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):  # of empty columns
        judge = _Judge(table, numeric)
        may_be_names = numeric[0] == columns[0] and not table.index_columns and len(numeric) > 1
        if may_be_names and _names_the_rows(table, judge, numeric[0]):
            naming, row_names = numeric[:1], set(table.evidence[numeric[0]].cells)
            judge.sites.pop(0)
        strangers = [k for k in judge.sites if table.header and table.header[k] not in row_names]
        is_square = (
            is_mutual and table.is_sampled_whole and row_names and row_names <= {*table.header}
        )
        found = set(strangers if is_square else strangers and _named_facts(table, judge, strangers))
        if len(found) < len(judge.sites):
            judge.sites = [k for k in judge.sites if k not in found]
        if judge.sites and not is_mutual and not table.findings.as_is:
            _doubt_the_rest(table, judge, has_names=bool(naming))
    return sorted(set(columns) - set(judge.sites))

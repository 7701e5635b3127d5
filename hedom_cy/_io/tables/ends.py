"""Which two columns of a table hold the ends of its edges, and whether another two might."""

from itertools import combinations
from typing import NamedTuple

from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import Evidence, Pair

# What stands between two ends: Cytoscape's interaction types, and arrows.
RELATIONS = frozenset(
    "pp pd pr rc cr gl pm mp interacts interacts-with interacts_with activates inhibits binds "
    "-> --> -- - <-> => <=> → to".split()
)
# Columns that share less than this of their labels may do so by chance, if the sample is whole.
TELLING_OVERLAP = 0.1
# Small numbers are labels and weights alike, so they must share more, in more rows than this.
TELLING_NUMERIC_OVERLAP = 0.25
FEWEST_TELLING_ROWS = 8
# A reading that is this many times as strong as the first two columns replaces them.
CLEAR_LEAD = 3
# So many of the rows of real ends are different edges.
LEAST_VARIETY = 0.4
# A relation column has at most this many values, or one for so many rows.
FEW_VALUES = 3
ROWS_PER_RELATION = 10


class Choice(NamedTuple):
    ends: Pair
    rival: Pair | None = None  # another reading that stays plausible


def _may_hold_vertices(k: int, header: list[str], evidence: Evidence) -> bool:
    column = evidence[k]
    is_measure = k < len(header) and names.is_measure(header[k])
    is_data = column.is_fractional or column.cells[0].startswith("{")
    return not (is_measure or is_data or column.is_mostly_gaps)


def _better_than_named(named: Pair, header: list[str], evidence: Evidence) -> Pair | None:
    """A "source" can be a provenance, and "from" and "to" years. The ends then stand before it."""
    earlier = [k for k in evidence.used if k < max(named) and k not in named]
    earlier = [k for k in earlier if _may_hold_vertices(k, header, evidence)]
    texts = [k for k in earlier if not evidence[k].is_numeric]
    if all(evidence[k].holds_years for k in named) and len(earlier) > 1:
        return max(combinations(earlier, 2), key=evidence.strength)
    poorer, richer = sorted(named, key=lambda k: (len(evidence[k].values), -k))
    if evidence.overlap(named) or not _is_few_valued(poorer, evidence) or poorer < richer:
        return None
    pairs = [(min(k, richer), max(k, richer)) for k in texts if not evidence[k].never_repeats]
    return next((p for p in pairs if evidence.variety(p) > evidence.variety(named)), None)


def _is_few_valued(k: int, evidence: Evidence) -> bool:
    n_values, n_rows = len(evidence[k].values), evidence.n_rows
    return n_values < n_rows and n_values <= max(FEW_VALUES, n_rows / ROWS_PER_RELATION)


def _by_twins(header: list[str], evidence: Evidence) -> Pair | None:
    """Two-mode data shares no labels, but its columns are named alike and its rows all differ."""
    for pair in names.twin_names(header):
        if not all(evidence[k].never_repeats for k in evidence.used if k < pair[0]):
            continue  # only ids stand before the ends
        if pair[1] > pair[0] + 1 and evidence.overlap(pair) < TELLING_NUMERIC_OVERLAP:
            continue
        one, other = (evidence[k] for k in pair)
        if (
            not all(_may_hold_vertices(k, header, evidence) for k in pair)
            or one.is_numeric != other.is_numeric
        ):
            continue
        n_labels = sorted(len(evidence[k].values) for k in pair)
        n_pairs = round(evidence.variety(pair) * evidence.n_rows)
        # An id and a name of the same things would pair off one to one.
        if n_pairs > n_labels[0] and evidence.variety(pair) > LEAST_VARIETY:
            return pair
    return None


def _by_names(header: list[str], evidence: Evidence) -> Pair | None:
    named = names.named_ends(header)
    pairs = [pair for pair in names.paired_names(header) if not names.is_series(header, pair)]
    pairs = [pair for pair in pairs if not any(evidence[k].is_fractional for k in pair)]
    # "start" and "end" can as well be times or positions.
    if named and not (names.plain(header[named[0]]) == "start" and pairs):
        return named
    for pair in [*pairs, *filter(None, [named])]:
        if evidence.strength(pair) >= TELLING_OVERLAP or names.names_a_vertex(header[pair[0]]):
            return pair
    first_two = evidence.used[:2]
    if pairs and (sorted(pairs[0]) == first_two or not evidence.overlap((0, 1))):
        return (
            pairs[0]
            if evidence[first_two[0]].never_repeats or sorted(pairs[0]) == first_two
            else None
        )
    return named


class _Weighing:
    """For a table of more than two columns, whose header, if any, does not name the ends."""

    def __init__(self, evidence: Evidence, header: list[str], is_whole: bool) -> None:
        self._evidence, self._is_whole = evidence, is_whole
        first, second, *_ = evidence.used
        self._default = first, second
        self._counts_rows = evidence.n_rows > 1 and evidence[first].counts_rows()
        # In a sample of a large file, it is no news that numbers do not repeat.
        self._may_be_id = evidence[first].never_repeats and (
            is_whole or evidence[first].rises or not evidence[first].is_numeric
        )
        self._is_named_id = first < len(header) and names.plain(header[first]) in names.INDEX_NAMES
        self._is_unnamed = bool(header) and first < len(header) and not header[first]
        self._possible = [
            k
            for k in evidence.used
            if all(evidence[k].cells) and _may_hold_vertices(k, header, evidence)
        ]

    def choose(self) -> Choice:
        evidence, default = self._evidence, self._default
        pairs = [pair for pair in combinations(self._possible, 2) if pair != default]
        after_id = next((pair for pair in pairs if pair[0] != default[0]), None)
        around = next((pair for pair in pairs if pair[0] == default[0]), None)
        if self._is_unnamed or (self._is_named_id and self._counts_rows and after_id):
            return Choice((evidence.used[1], evidence.used[2]))
        if around and evidence[default[1]].values <= RELATIONS and not evidence.overlap(default):
            return Choice(around)
        if not pairs:
            return Choice(default)
        # Of several pairs that are about as strong, such as ids and then names, the leftmost.
        strongest = max(map(evidence.strength, pairs))
        best = next(pair for pair in pairs if evidence.strength(pair) >= strongest / 2)
        if self._may_be_id and after_id and evidence.strength(after_id) > evidence.strength(best):
            best = after_id
        if not set(default) <= set(self._possible) and not evidence.overlap(default):
            return Choice(best) if strongest else Choice(best, default)
        if strongest and not all(evidence[k].is_numeric for k in best):
            choice = self._against_text(best)
        else:
            choice = self._against_numbers(best) if strongest else None
        return choice or self._without_overlap(after_id, around)

    def _against_text(self, best: Pair) -> Choice | None:
        """Names do not turn up in two columns by chance."""
        evidence, default = self._evidence, self._default
        if evidence.strength(best) < CLEAR_LEAD * evidence.overlap(default):
            return None
        if evidence.variety(best) < evidence.variety(default) / 2:
            return None  # two columns of categories, such as the kinds of the ends
        explained = all(
            k in best
            or evidence[k].is_numeric
            or _is_few_valued(k, evidence)
            or (k == default[0] and self._may_be_id)
            for k in default
        )
        return Choice(best) if explained else Choice(default, best)

    def _against_numbers(self, best: Pair) -> Choice | None:
        evidence, default = self._evidence, self._default
        strength, known = evidence.strength(best), evidence.strength(default)
        is_telling = evidence.n_rows >= FEWEST_TELLING_ROWS
        if self._may_be_id and default[0] not in best:
            if not evidence.overlap(default) and strength >= TELLING_OVERLAP * self._is_whole:
                return Choice(best, None if self._is_named_id else default)
            if is_telling and self._counts_rows and strength >= CLEAR_LEAD * known:
                return Choice(best, default)
            return Choice(default, best) if is_telling and strength > known else None
        if evidence.loops(best) or strength < CLEAR_LEAD * known:
            return None
        if evidence.overlap(best) < TELLING_NUMERIC_OVERLAP:
            return None
        passed_over = [k for k in default if k not in best]
        if all(len(evidence[k].values) == 1 and not evidence[k].is_numeric for k in passed_over):
            return Choice(best, default)
        return Choice(default, best) if is_telling or len(passed_over) == 2 else None

    def _without_overlap(self, after_id: Pair | None, around: Pair | None) -> Choice:
        """Bipartite lists share no labels, so an id or a relation must give itself away."""
        evidence, default = self._evidence, self._default
        if after_id and self._may_be_id and evidence.n_rows > 1:
            are_names = not any(evidence[k].is_numeric for k in after_id)
            # With the id as an end, no two edges would meet but in stars.
            are_pairs = evidence.variety(after_id) == 1 and not any(
                evidence[k].never_repeats for k in after_id
            )
            if are_names and (self._counts_rows or (are_pairs and not evidence.overlap(default))):
                return Choice(after_id, default)
            if (self._counts_rows or self._is_named_id) and not self._beats(default, after_id):
                return Choice(default, after_id)
        if around and not evidence.overlap(default) and _is_few_valued(default[1], evidence):
            last = evidence[around[1]]
            is_richer = len(last.values) > len(evidence[default[1]].values)
            if is_richer and not last.is_numeric and not evidence[default[1]].is_numeric:
                return Choice(default, around)
        return Choice(default)

    def _beats(self, pair: Pair, other: Pair) -> bool:
        """As the ends of a weighted path or tree beat its second end and its weight."""
        evidence = self._evidence
        if evidence.loops(pair) or evidence.overlap(pair) < TELLING_NUMERIC_OVERLAP:
            return evidence.variety(other) < evidence.variety(pair) / 2
        return evidence.variety(other) < 1 or evidence.strength(other) < evidence.strength(pair)


def _may_be_remarks(pair: Pair, header: list[str], evidence: Evidence) -> bool:
    """Two later columns of text share values, but the first two would do as ends too."""
    first_two = evidence.used[0], evidence.used[1]
    if min(pair) <= first_two[1] or any(evidence[k].is_numeric for k in pair):
        return False
    if (
        any(names.names_a_vertex(name) for name in header[pair[0] : pair[0] + 1])
        or names.named_ends(header) == pair
    ):
        return False
    if not all(
        _may_hold_vertices(k, header, evidence) and len(evidence[k].values) > 1 for k in first_two
    ):
        return False
    return not evidence[first_two[0]].rises and evidence.variety(first_two) >= evidence.variety(
        pair
    )


def choose_ends(header: list[str], evidence: Evidence, is_whole: bool) -> Choice:
    """`is_whole` says whether the evidence holds every row."""
    choice = _likeliest(header, evidence, is_whole)
    if len(evidence.used) <= 3 or not _may_be_remarks(choice.ends, header, evidence):
        return choice
    first_two = evidence.used[0], evidence.used[1]
    return Choice(*sorted([first_two, choice.ends], key=lambda pair: -evidence.variety(pair)))


def _likeliest(header: list[str], evidence: Evidence, is_whole: bool) -> Choice:
    if header and len(evidence.used) > 1 and (named := _by_names(header, evidence)):
        better = _better_than_named(named, header, evidence)
        return Choice(better, named) if better else Choice(named)
    if len(evidence.used) > 2:
        first_two = evidence.used[0], evidence.used[1]
        is_linked = (
            evidence.strength(first_two) >= TELLING_OVERLAP
            and not evidence[first_two[0]].never_repeats
        )
        if header and not is_linked and (twins := _by_twins(header, evidence)):
            return Choice(twins)
        return _Weighing(evidence, header, is_whole).choose()
    return Choice((evidence.used[0], evidence.used[1]) if len(evidence.used) == 2 else (0, 1))

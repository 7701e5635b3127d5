"""Long tables, with a row for each pair: of distances, or of coverage."""

from collections.abc import Sequence
from itertools import combinations, groupby

import numpy as np

from hedom_cy._core.types import Mask
from hedom_cy._errors import InputError, counted, option, quote
from hedom_cy._io.findings import listed
from hedom_cy._io.pairings import Side, distances_of_pairs, sets_of_pairs
from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import Pair
from hedom_cy._io.tables.labels import labels_of
from hedom_cy._io.tables.numbers import are_counts
from hedom_cy._io.tables.table import GAP, Group, Table
from hedom_cy._model import DistanceTable, Sets

# A table with more columns than this is long only if its header, or its first columns, say so.
WIDEST_PLAIN = 6
# No distance has so many digits.
ID_DIGITS = 8
# In a table of numbers alone, two columns of ids hold at least this share of all their pairs.
LEAST_FILLED = 0.7


def _are_ids(table: Table, pair: Pair, texts: list[int], width: int) -> bool:
    """Whether two columns of words or whole numbers tell the rows apart, as neither does alone."""
    evidence = table.evidence
    one, other = (evidence[k].cells for k in pair)
    repeats = [not evidence[k].never_repeats for k in pair]
    are_sure = [k in texts or min(map(len, evidence[k].cells)) >= ID_DIGITS for k in pair]
    if all(are_sure) and (width == 3 or any(repeats)):
        return True
    if any(are_sure):
        return repeats[are_sure.index(True)]
    if not 3 < evidence.n_rows == len(set(zip(one, other, strict=True))):
        return False
    n_ids, has_fractions = (
        [len({*one}), len({*other})],
        any(evidence[k].is_fractional for k in evidence.used),
    )
    if min(n_ids) == 1:
        return has_fractions and width == 3
    if all(repeats) and evidence.n_rows >= LEAST_FILLED * n_ids[0] * n_ids[1]:
        return True
    n_runs = [len(list(groupby(cells))) for cells in (one, other)]
    is_sorted = any(runs == n <= evidence.n_rows / 2 for runs, n in zip(n_runs, n_ids, strict=True))
    return width == 3 and (is_sorted or (all(repeats) and has_fractions))


def looks_long(table: Table) -> bool:
    """A wide table has at most one kind of ids, which do not repeat. A long one has two."""
    evidence, header = table.evidence, table.header
    columns = [k for k in evidence.used if k not in table.index_columns]
    is_index = bool(columns) and bool(header) and not header[columns[0]]
    index = list(table.index_columns) or columns[: is_index or (len(columns) > 3)]
    if len(table.index_columns) > 1 and len(columns) == 1:
        return True
    if not evidence.n_rows or len(columns) < 3:
        return False
    if names.named_ends(header) and table.width < names.MOST_PAIRED_NAMES:
        return True
    if (
        table.width <= WIDEST_PLAIN
        and sum(bool(one) and names.is_id_name(one) for one in header) > 1
    ):
        ids = [k for k in columns if any(header[k : k + 1]) and names.is_id_name(header[k])]
        if sum(not evidence[k].never_repeats for k in ids) > 1:
            return True
    texts = [k for k in columns if evidence[k].values and not table.holds_amounts(k)]
    if index and evidence[index[0]].never_repeats:
        if index[0] in texts or (table.index_columns and not evidence[index[0]].is_numeric):
            return len(set(texts) - {*index}) == 2 and len(columns) <= WIDEST_PLAIN - 2
        if evidence[index[0]].rises:
            columns = [k for k in columns if k not in index]
    if table.width > WIDEST_PLAIN:
        return bool({0, 1} & set(texts)) and not any(
            evidence[k].never_repeats for k in (0, 1) if k == 0 or k in texts
        )
    ids = [k for k in columns if k in texts or are_counts(evidence[k].cells)]
    pairs = combinations(ids, 2) if len(columns) > 2 else ()
    return any(_are_ids(table, pair, texts, len(columns)) for pair in pairs)


def plain_columns(table: Table, is_mutual: bool) -> Group:
    """Only where there is one set of items, and there are three columns, need they not be named."""
    ends = names.named_ends(table.header) or table.index_columns[:2]
    ends = ends if len(ends) == 2 else (0, 1)
    if not is_mutual or table.width != 3 or not table.holds_amounts(3 - sum(ends)):
        first = table.header or [table.evidence[k].cells[0] for k in table.evidence.used]
        raise InputError(
            table.findings.refusal(
                f"this table, which opens with {listed(first)}, has a row for each pair",
                f"name the candidate, the target and the number with {option('columns')}",
            )
        )
    return *ends, 3 - sum(ends)


def _doubt_namesakes(table: Table, ends: Pair) -> None:
    """An id may be unique only within a group, such as a family, that stands before it."""
    groups, evidence = (ends[0] - 1, ends[1] - 1), table.evidence
    paired = names.paired_names(table.header)
    if set(groups) & set(ends) or not (groups in paired or groups[::-1] in paired):
        return
    group_of: dict[str, str] = {}
    for k in ends:
        for name, group in zip(evidence[k].cells, evidence[k - 1].cells, strict=True):
            if name and group_of.setdefault(name, group) != group:
                table.findings.doubt(
                    f"{quote(name)} stands beside several values of {table.title(k - 1)}",
                    "if they are namesakes, join the two columns",
                )


def _sides(table: Table, ends: Pair, is_mutual: bool) -> tuple[Side, Side, Mask | slice]:
    """Return the candidate and the target of each row that has them, and which rows do."""
    codes, words = table.words(ends)
    kept: Mask | slice = slice(None)
    if codes.min(initial=0) == GAP:
        lacks_candidate, lacks_target = (codes == GAP).T
        if (is_faulty := lacks_candidate != lacks_target).any():
            place, both = table.place(int(is_faulty.argmax())), " and ".join(map(table.title, ends))
            raise InputError(f"{place}: a pair needs a label in columns {both}; one is missing")
        codes = codes[kept := ~lacks_target]
        table.findings.note(f"skipped {counted(int(lacks_target.sum()), 'row')} with no pair")
    if is_mutual:
        ids, labels = labels_of(codes, words, table.is_text, table.findings)
        return (ids[::2].copy(), labels), (ids[1::2].copy(), labels), kept
    candidates, targets = (
        labels_of(side, words, table.is_text, table.findings) for side in codes.T
    )
    return candidates, targets, kept


def long_distances_of(table: Table, columns: Group, is_mutual: bool) -> DistanceTable:
    if len(columns) != 3:
        raise InputError(
            f"{option('columns')} must name three columns: the candidate, the target and the number"
        )
    ends = columns[0], columns[1]
    _doubt_namesakes(table, ends)
    others = [k for k in range(table.width) if k not in columns and table.holds_amounts(k)]
    table.load([ends], [(k,) for k in (columns[2], *others)])
    candidates, targets, kept = _sides(table, ends, is_mutual)
    numbers = table.numbers(columns[2:]).checked()[kept, 0]
    if n_absent := int(np.isnan(numbers).sum()):
        table.findings.note(f"{counted(n_absent, 'pair')} with no number, and so out of reach")
    read = {table.name_of(k): table.numbers((k,)) for k in others}
    facts = {name: one.values[kept, 0] for name, one in read.items() if not one.fault}
    model = distances_of_pairs(candidates, targets, numbers, facts)
    for side in (model.vertices, model.targets):
        for name in read.keys() - facts.keys():
            side.attributes[name], side.unclear[name] = [None] * len(side.labels), read[name].fault
    return model


def long_coverage_of(table: Table, wanted: Sequence[str | int]) -> Sets:
    if len(columns := table.columns_named(wanted)) != 2:
        raise InputError(f"{option('columns')} must name two columns: the candidate and the target")
    return sets_of_pairs(*_sides(table, (columns[0], columns[1]), is_mutual=False)[:2])

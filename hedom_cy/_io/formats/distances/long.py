"""Long tables, with a row for each pair: of distances, or of coverage."""

from itertools import combinations

import numpy as np

from hedom_cy._core.types import Ids
from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.content import Content
from hedom_cy._io.distances import table_of_pairs
from hedom_cy._io.formats.distances.wide import is_word, require_numbers
from hedom_cy._io.objects.distances import COVERAGE_COLUMNS, PAIR_COLUMNS
from hedom_cy._io.objects.matrices import coverage_of_pairs
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Text
from hedom_cy._io.tables import names
from hedom_cy._io.tables.edge_rows import EdgeRows, as_labels
from hedom_cy._io.tables.evidence import Evidence
from hedom_cy._io.tables.layout import Layout, find_layout, pick_column
from hedom_cy._io.tables.numbers import is_amount
from hedom_cy._io.tables.table import Table
from hedom_cy._labels import Labels

# A table with more columns than this is long only if its header, or its first column, says so.
WIDEST_PLAIN = 6
# No distance has so many digits.
ID_DIGITS = 8


def _own_labels(ids: Ids, shared: Labels) -> tuple[Ids, Labels]:
    """Only those that one side uses."""
    is_used = np.bincount(ids, minlength=len(shared)) > 0
    ids, used = (np.cumsum(is_used, dtype=np.int32) - 1)[ids], np.flatnonzero(is_used)
    if shared.are_integers:
        return ids, Labels(np.asarray(shared.names)[used])
    return as_labels(ids, shared.names_of(used))


def _doubt_namesakes(layout: Layout) -> list[str]:
    """An id may be unique only within a group, such as a family, that stands before it."""
    header, evidence = layout.header or [], layout.evidence
    groups = tuple(k - 1 for k in layout.ends)
    if not set(groups).isdisjoint(layout.ends) or not {groups, groups[::-1]} & set(
        names.paired_names(header)
    ):
        return []
    group_of: dict[str, str] = {}
    for k in layout.ends:
        for name, group in zip(evidence[k].cells, evidence[k - 1].cells, strict=True):
            if group_of.setdefault(name, group) != group:
                return [
                    f"{quote(name)} stands beside several values of {quote(header[k - 1])}, and "
                    "was read as one item; if they are namesakes, join the two columns"
                ]
    return []


def read_coverage(text: Text, table: Table, reading: Reading) -> Content:
    if len(reading.columns or ()) != 2:
        raise InputError(COVERAGE_COLUMNS)
    layout = find_layout(table, reading.columns, reading.header)
    text.skip_to(layout.body[0][0])
    pairs = EdgeRows(text, table, layout, keeps_lengths=False).read()
    content = coverage_of_pairs(*(_own_labels(pairs.ends[k::2], pairs.labels) for k in (0, 1)))
    content.format = "coverage table"
    content.notes += (
        [f"skipped the header {quote(', '.join(layout.header))}"] if layout.header else []
    )
    return content


def read(text: Text, table: Table, columns: list[str | int], reading: Reading) -> Content:
    if len(columns) != 3:
        raise InputError(PAIR_COLUMNS)
    has_header, (first, *rest) = reading.header, (fields for _, fields in table.head)
    if has_header is None and str(columns[2]).isdecimal():
        cell = "".join(first[int(columns[2]) - 1 : int(columns[2])])
        has_header = (bool(rest) and is_word(cell)) or None
    layout = find_layout(table, columns[:2], has_header)
    if (place := pick_column(columns[2], layout.header)) in layout.ends:
        raise InputError(PAIR_COLUMNS)
    if place >= layout.evidence.width:
        raise InputError(f"no column {quote(columns[2])}: the table has {layout.evidence.width}")
    require_numbers((number, "".join(fields[place : place + 1])) for number, fields in layout.body)
    text.skip_to(layout.body[0][0])
    pairs = EdgeRows(text, table, layout, keeps_lengths=True, number_column=place).read()
    if doubt := pairs.unclear.get(""):
        raise InputError(doubt)
    numbers, sides = (
        pairs.edge_attributes.pop(""),
        [(pairs.ends[k::2], pairs.labels) for k in (0, 1)],
    )
    sides = sides if reading.mutual else [_own_labels(*side) for side in sides]
    others = {name: one for name, one in pairs.edge_attributes.items() if name not in pairs.unclear}
    content = table_of_pairs(sides[0], sides[1], numbers, others)
    content.warnings += _doubt_namesakes(layout)
    if n_absent := int(np.isnan(numbers).sum()):
        content.notes.append(f"{counted(n_absent, 'pair')} with no number, and so out of reach")
    return content


def looks_like(table: Table) -> bool:
    """A wide table has at most one kind of ids, which do not repeat. A long one has two."""
    header, evidence = table.head[0][1], Evidence(table.rows[1:])
    if not evidence.n_rows or evidence.width < 3 + (not header[0]):
        return False
    if names.named_ends(header) and evidence.width < names.MOST_PAIRED_NAMES:
        return True
    texts = [
        k
        for k in evidence.used
        if evidence[k].values and not any(map(is_amount, evidence[k].values))
    ]
    if evidence[0].never_repeats and len(texts) <= 2 and evidence.width - len({0, *texts}) >= 3:
        return len(set(texts) - {0}) == 2 and evidence.width <= WIDEST_PLAIN
    if evidence.width > WIDEST_PLAIN:
        return bool({0, 1} & set(texts)) and not any(
            evidence[k].never_repeats for k in (0, 1) if k == 0 or k in texts
        )
    wholes = [k for k in evidence.used if all(map(str.isdecimal, evidence[k].cells))]
    long_ids = [k for k in wholes if min(map(len, evidence[k].cells)) >= ID_DIGITS]
    for pair in combinations(sorted(texts + wholes), 2):
        repeats = [not evidence[k].never_repeats for k in pair]
        n_pairs = len(set(zip(*(evidence[k].cells for k in pair), strict=True)))
        n_sure = sum(k in texts or k in long_ids for k in pair)
        if n_sure == 2 and (evidence.width == 3 or any(repeats)):
            return True
        if n_sure and repeats[0 if pair[0] in texts + long_ids else 1]:
            return True
        has_fractions = any(evidence[k].is_fractional for k in evidence.used)
        are_ids = all(repeats) or (any(repeats) and has_fractions and not texts)
        if (
            are_ids
            and evidence.width == 3 < n_pairs == evidence.n_rows
            and (pair == (0, 1) or has_fractions)
        ):
            return True
    return False


def plain_columns(table: Table, is_mutual: bool) -> list[str | int]:
    """Only where there is one set of items, and there are three columns, need they not be named."""
    first = table.head[0][1]
    ends = names.named_ends(first) or (0, 1)
    if not is_mutual or len(table.head[-1][1]) != 3 or is_word(table.head[-1][1][3 - sum(ends)]):
        raise InputError(
            "this table has a row for each pair; say which columns hold what, with "
            f"--columns CANDIDATE,TARGET,NUMBER. Its first row is {quote(', '.join(first))}"
        )
    return [ends[0] + 1, ends[1] + 1, 4 - sum(ends)]

"""Triangles of distances, lower or upper, as PHYLIP, Mash, skani and R write them."""

from itertools import pairwise

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.tables.evidence import Evidence, Row
from hedom_cy._io.tables.grids import Grid
from hedom_cy._io.tables.numbers import GAPS, is_count, is_word, notation_of
from hedom_cy._io.tables.wide import distances_of_grid
from hedom_cy._io.text.delimiters import MOST_TITLE_ROWS
from hedom_cy._io.text.rows import filled
from hedom_cy._io.text.sample import Sample
from hedom_cy._model import DistanceTable

# So many rows are looked at to tell what the marks in numbers mean.
SAMPLED_ROWS = 40


def _numbers_of(rows: list[Row], delimiter: str) -> list[Reals]:
    sampled = [cell for _, row in rows[:: 1 + len(rows) // SAMPLED_ROWS] for cell in row]
    if (notation := notation_of(sampled, delimiter)).unclear:
        cause = "has a mark that could be a decimal mark or for thousands"
        raise InputError(f"{quote(notation.unclear)} {cause}; write thousands with no mark")
    found = [notation.parse_all(fields) for _, fields in rows]
    for (number, fields), row in zip(rows, found, strict=True):
        for k in np.flatnonzero(np.isnan(row)).tolist():
            if fields[k] not in GAPS:
                raise InputError(f"line {number}: {quote(fields[k])} is no number")
    return found


def _count_in(rows: list[Row]) -> int | None:
    """PHYLIP opens with the number of items."""
    word = "".join(rows[0][1])
    return int(word) if filled(rows[0][1]) == 1 and is_count(word) and len(rows) > 1 else None


def _unwrapped(rows: list[Row]) -> list[Row]:
    """Join the lines of PHYLIP's long rows, of which only the first has a name."""
    if _count_in(rows) is None or not is_word(rows[1][1][0]):
        return rows
    joined = rows[:1]
    for number, fields in rows[1:]:
        if is_word(fields[0]) or len(rows) - 1 == _count_in(rows):
            joined.append((number, list(fields)))
        else:
            joined[-1][1].extend(filter(None, fields))
    return joined


def _first_row(rows: list[Row]) -> tuple[int, int] | None:
    """Return where the rows begin to grow or to shrink by one each, and which of the two."""
    widths = [len(fields) for _, fields in rows]
    for first in range(min(MOST_TITLE_ROWS, len(rows) - 1)):
        steps = {after - before for before, after in pairwise(widths[first:])}
        is_telling = len(rows) - first > 2 or (first == 1 and _count_in(rows) == 2)
        if steps in ({1}, {-1}) and is_telling and not any(map(is_word, rows[first][1][1:])):
            step = steps.pop()
            is_count_line = first == 0 and _count_in(rows) is not None and is_word(rows[1][1][0])
            if (step < 0 or widths[first] <= 3) and not is_count_line:
                return first, step
    return None


def looks_like(sample: Sample) -> bool:
    rows = sample.titles + sample.head
    whole = _unwrapped(rows)
    return len(whole) < len(rows) or _first_row(rows) is not None


def _has_names(rows: list[Row], count: int | None) -> bool:
    firsts = Evidence.of_rows(rows)[0]
    if any(map(is_word, firsts.cells)):
        return True
    is_counted = firsts.counts_rows(len(rows)) and len(rows) > 2
    shortest = min(len(fields) for _, fields in rows)
    is_short = (
        count == len(rows)
        and len({fields[-1] for _, fields in rows}) > 1
        and len(firsts.values) == count
    )
    return firsts.never_repeats and (shortest > 1 or is_counted or is_short)


def read(sample: Sample, is_mutual: bool) -> DistanceTable:
    """A triangle is always mutual. A square table of PHYLIP's whose rows are wrapped may not be."""
    rows, findings = _unwrapped(list(sample.all_rows())), sample.text.findings
    if all(not fields[-1] for _, fields in rows[1:]):
        rows = [(number, fields if fields[-1] else fields[:-1]) for number, fields in rows]
    count = _count_in(rows)
    if count == len(rows) - 1 and {len(fields) for _, fields in rows[1:]} == {count + 1}:
        square = _numbers_of(
            [(number, fields[1:]) for number, fields in rows[1:]], sample.delimiter
        )
        named = [fields[0] for _, fields in rows[1:]]
        return distances_of_grid(Grid(np.array(square), findings, named, named), is_mutual)
    if (found := _first_row(rows)) is None:
        raise InputError("the rows of this triangle do not grow or shrink by one entry each")
    (first, step), above = found, rows[: found[0]]
    rows, count = rows[first:], count if first else None
    has_names = _has_names(rows, count)
    item_names = [fields[0] for _, fields in rows] if has_names else None
    entries = _numbers_of(
        [(number, fields[has_names:]) for number, fields in rows], sample.delimiter
    )
    shortest = min(map(len, entries))
    if shortest > 1:
        raise InputError(f"line {rows[-(step < 0)][0]}: this triangle is cut short")
    has_diagonal = shortest == 1 and len({str(one[-(step > 0)]) for one in entries}) == 1
    lacks_row = shortest == 1 and not has_diagonal  # that of the item with no entries of its own
    n, matrix = len(rows) + lacks_row, np.full((len(rows) + lacks_row,) * 2, np.nan)
    if count not in (None, n):
        raise InputError(f"the file promises {count:,} items, and has {n:,}")
    for k, row in enumerate(entries, lacks_row and step > 0):
        matrix[k, slice(len(row)) if step > 0 else slice(n - len(row), n)] = row
    header = [one for one in above[-1][1] if one] if above else []
    if lacks_row and item_names:
        lacking = [one for one in header[-n:] if one not in item_names][-1:]
        if len(header) < n - 1 or not lacking:
            raise InputError("this triangle has no row for one item, and no header that names it")
        item_names = lacking + item_names if step > 0 else item_names + lacking
    findings.note("a triangle, and so mutual")
    item_names = item_names or (header if len(header) == n > 1 else None)
    return distances_of_grid(Grid(matrix, findings, item_names), is_mutual=True)

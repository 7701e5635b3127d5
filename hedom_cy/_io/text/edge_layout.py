"""Which rows of an edge list are titles, a header or counts, and where its edges start."""

import re
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import HEAD_ROWS, Evidence, Row
from hedom_cy._io.tables.numbers import are_numbers, is_count, is_number, is_word
from hedom_cy._io.text.delimiters import DELIMITERS, MOST_TITLE_ROWS
from hedom_cy._io.text.headers import UNIT, commented_header
from hedom_cy._io.text.rows import BLANKS, filled
from hedom_cy._io.text.sample import Sample
from hedom_cy._io.text.text_table import TextTable


class Layout(NamedTuple):
    table: TextTable
    counts: list[int]  # from lines above the edges that are too narrow to be edges


def _numeric_columns(rows: list[Row]) -> list[int]:
    width = min((len(fields) for _, fields in rows), default=0)
    return [k for k in range(width) if are_numbers([fields[k] for _, fields in rows])]


def _shape(label: str) -> str:
    return re.sub(r"\d+", "0", label)


def is_header(rows: list[Row]) -> bool:
    """Whether the first row names the columns of the others."""
    first, body = rows[0][1], rows[1:]
    if body and not first[0] and any(fields[0] for _, fields in body):
        return True
    seen = set(chain.from_iterable(fields for _, fields in body if fields != first))
    if named := names.named_ends(first):
        # "u v" is a header, unless it stands above "a b".
        are_letters = {len(one) for one in (*seen, *(first[k] for k in named))} == {1}
        is_edge = are_letters and all(map(str.isalpha, seen))
        return not is_edge and not any(first[k] in seen for k in named)
    if body and first == [str(k) for k in range(len(first))]:  # as pandas numbers its columns
        return not any(is_number(field) for _, fields in body for field in fields[:2])
    if seen.intersection(first) - {""} or any(map(is_number, first)):
        return False
    if any(names.plain(field) in names.VALUE_NAMES for field in first[2:]):
        return True
    if body and names.plain(first[0]) in ("id", "name") and Evidence.of_rows(body)[0].never_repeats:
        return True
    if any(k < len(first) and first[k] for k in _numeric_columns(body)):
        return True
    # "V1, V2" is a header, unless it stands above "V3, V4".
    shapes = set(_shape("\0".join(seen)).split("\0"))
    if any(_shape(field) in shapes for field in first if field):
        return False
    if any(body or names.names_a_vertex(first[tail]) for tail, _ in names.paired_names(first)):
        return bool(body) or len(set(first)) > 1
    if any(" " not in first[i] + first[j] for i, j in names.twin_names(first)):
        return bool(body)
    return bool(body) and all(map(names.is_known, first[:2]))


def _count_prose_titles(rows: list[Row]) -> int:
    """Titles that happen to split into fields: those above a known header, or above numbers."""
    for count, (_, fields) in enumerate(rows[:MOST_TITLE_ROWS]):
        rest = rows[count:]
        as_wide = len(rest) == 1 or 0 <= len(rest[1][1]) - len(fields) <= 1
        is_known = any(names.names_a_vertex(fields[k]) for k, _ in names.paired_names(fields))
        if as_wide and (names.named_ends(fields) or (is_known and is_header(rest))):
            later = {f for _, row in rest[1:] for f in row[:2] if f and not is_number(f)}
            # Rows above that are numbers, or share a vertex with rows below, are edges after all.
            above = [row[:2] for _, row in rows[:count]]
            are_edges = any(later.intersection(row) or all(map(is_number, row)) for row in above)
            return 0 if are_edges or not is_header(rest) else count
        if len(rest) > count and _numeric_columns(rest)[:2] == [0, 1]:
            widths = {len(row) for _, row in rest}
            n_odd = 0
            while n_odd < count and len(rows[n_odd][1]) not in widths:
                if is_number(rows[n_odd][1][0]):
                    break
                n_odd += 1
            return n_odd
    return 0


def _has_row_names(sample: Sample) -> bool:
    """R and pandas leave the corner above the row names out of the header."""
    (_, first), *body = sample.rows
    if not body or any(len(fields) != len(first) + 1 for _, fields in body):
        return False
    evidence = Evidence.of_rows(body)
    if not evidence[0].never_repeats or len(first) < 2:
        return False
    if any(map(is_number, first)):
        return first == [str(k) for k in range(len(first))] and evidence[0].counts_rows(1)
    if sample.starts_quoted:
        return evidence[0].rises or evidence.overlap((0, 1)) <= evidence.overlap((1, 2))
    could_be_ends = evidence[0].rises and not evidence[2].is_fractional
    return could_be_ends and (names.named_ends(first) is not None or not evidence.overlap((0, 1)))


def _split_header(
    sample: Sample, rows: list[Row], wanted: list[str], header: bool | None
) -> tuple[list[str] | None, list[Row]]:
    """`wanted`: the names of columns that were asked for."""
    if header is False:
        return None, rows
    first = rows[0][1]
    holds_wanted = bool(wanted) and set(wanted) <= {field.casefold() for field in first}
    if holds_wanted or is_header(rows):
        return first, rows[1:]
    if commented := commented_header(sample, {len(first)}):
        are_names = names.named_ends(commented) or names.paired_names(commented)
        later = {field for _, fields in rows[1:] for field in fields}
        is_edge = any(map(is_number, first)) or not later.isdisjoint(first)
        if are_names or wanted or (is_edge if header else sample.delimiter != BLANKS):
            return commented, rows
    return (first, rows[1:]) if header or wanted else (None, rows)


def _is_second_header(header: list[str], body: list[Row]) -> bool:
    """A rule, or the units or types of the columns: it is unlike the rows under it."""
    first, rest = body[0][1], Evidence.of_rows(body[1:HEAD_ROWS])
    if all(map(UNIT.fullmatch, first)):
        return True
    ends = names.named_ends(header) or (0, 1)
    if rest.n_rows < 2 or max(ends) >= len(first):
        return False
    if any(first[k] in fields for k in ends if first[k] for _, fields in body[1:]):
        return False
    is_rule = all(UNIT.fullmatch(first[k]) for k in ends) and any(map(is_word, first))
    return is_rule or rest.is_unlike(first)


def _count_lines(rows: list[Row]) -> list[int]:
    """One or two lines of a single number each, as in ``n``, then ``m``, then the edges."""
    counts: list[int] = []
    for _, fields in rows[: min(2, len(rows) - 1)]:
        if filled(fields) != 1 or not is_count(fields[0]):
            break
        counts.append(int(fields[0]))
    return counts


def find_layout(sample: Sample, columns: Sequence[str | int] | None, header: bool | None) -> Layout:
    rows, note = sample.rows, sample.text.findings.note
    if header is not False and _has_row_names(sample):
        rows = [(rows[0][0], ["", *rows[0][1]]), *rows[1:]]
    counts = [] if header is False else _count_lines(rows)
    rows = rows[len(counts) :]
    n_prose = 0 if header is False else _count_prose_titles(rows[: len(sample.head)])
    rows = rows[n_prose:]
    texts = [column.strip() for column in columns or () if isinstance(column, str)]
    wanted = [text.casefold() for text in texts if not text.isdecimal()]
    titles, body = _split_header(sample, rows, wanted, header and not counts if header else header)
    if not body:
        raise InputError(f"line {rows[0][0]}: a header, and no rows of edges under it")
    if sample.delimiter not in DELIMITERS:
        note(f"split at the delimiter {quote(sample.delimiter)}")
    if n_titles := len(sample.titles) + n_prose:
        note(f"skipped {counted(n_titles, 'title row')}")
    if titles:
        note(f"skipped the header {quote(', '.join(titles))}")
    if titles and len(body) > 1 and _is_second_header(titles, body):
        note(f"skipped a second header, {quote(', '.join(body[0][1]))}")
        body = body[1:]
    return Layout(TextTable(sample, titles or [], body, is_ragged=True), counts)

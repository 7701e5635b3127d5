"""Which rows of an edge list are titles, a header or counts, and where its edges start."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from hedom_cy._errors import InputError, quote
from hedom_cy._io.tables import names
from hedom_cy._io.tables.ends import Choice, choose_ends
from hedom_cy._io.tables.evidence import Evidence, Pair
from hedom_cy._io.tables.numbers import is_number
from hedom_cy._io.tables.rows import BLANKS, COMMENTS, Row, filled, is_count, split_rows
from hedom_cy._io.tables.table import MOST_TITLE_ROWS, Table

UNIT = re.compile(r":?-*:?|\[\D*\]|\(\D*\)")


@dataclass
class Layout:
    ends: Pair
    rival: Pair | None  # another reading that stays plausible
    header: list[str] | None
    body: list[Row]  # the sampled edges
    evidence: Evidence
    n_titles: int
    units: list[str] | None  # a second row of the header
    counts: list[int]  # from lines above the edges that are too narrow to be edges


def _numeric_columns(rows: list[Row]) -> list[int]:
    width = min((len(fields) for _, fields in rows), default=0)
    return [k for k in range(width) if all(is_number(fields[k]) for _, fields in rows)]


def _shape(label: str) -> str:
    return re.sub(r"\d+", "0", label)


def is_header(rows: list[Row]) -> bool:
    """Whether the first row names the columns of the others."""
    first, body = rows[0][1], rows[1:]
    if body and not first[0] and any(fields[0] for _, fields in body):
        return True
    seen = {field for _, fields in body if fields != first for field in fields}
    if named := names.named_ends(first):
        return not any(first[k] in seen for k in named)
    if body and first == [str(k) for k in range(len(first))]:  # as pandas numbers its columns
        return not any(is_number(field) for _, fields in body for field in fields[:2])
    if seen.intersection(first) - {""} or any(map(is_number, first)):
        return False
    if any(names.plain(field) in names.VALUE_NAMES for field in first[2:]):
        return True
    if body and names.plain(first[0]) in ("id", "name") and Evidence(body)[0].never_repeats:
        return True
    if any(k < len(first) and first[k] for k in _numeric_columns(body)):
        return True
    # "V1, V2" is a header, unless it stands above "V3, V4".
    shapes = set(map(_shape, seen))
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


def pick_column(column: str | int, header: list[str] | None) -> int:
    """By its name, or counted from 1."""
    known_names = [name.casefold() for name in header or []]
    name = column.strip().casefold() if isinstance(column, str) else None
    if name is not None and (name in known_names or name.lstrip("# ") in known_names):
        return known_names.index(name if name in known_names else name.lstrip("# "))
    if is_count(str(column).strip()) and 1 <= int(column) <= 1_000_000:
        return int(column) - 1
    known = f"the header has {quote(', '.join(header))}" if header else "there is no header"
    raise InputError(f"no column {quote(column)}: {known}, and numbers count from 1")


def _pick(wanted: Sequence[str | int], header: list[str] | None) -> Pair:
    places = [pick_column(column, header) for column in wanted]
    if len(places) != 2 or places[0] == places[1]:
        raise InputError("columns must name two different columns")
    return places[0], places[1]


def has_row_names(table: Table) -> bool:
    """R and pandas leave the corner above the row names out of the header."""
    (_, first), *body = table.rows
    if not body or any(len(fields) != len(first) + 1 for _, fields in body):
        return False
    evidence = Evidence(body)
    if not evidence[0].never_repeats or len(first) < 2:
        return False
    if any(map(is_number, first)):
        return first == [str(k) for k in range(len(first))] and evidence[0].counts_rows(1)
    if table.starts_quoted:
        return evidence[0].rises or evidence.overlap((0, 1)) <= evidence.overlap((1, 2))
    could_be_ends = evidence[0].rises and not evidence[2].is_fractional
    return could_be_ends and (names.named_ends(first) is not None or not evidence.overlap((0, 1)))


def commented_header(table: Table, rows: list[Row]) -> list[str] | None:
    """The last comment above the table that has a name for each column."""
    for comment in reversed(table.comments[-MOST_TITLE_ROWS:]):
        line = comment.lstrip(COMMENTS + "/ ") + "\n"
        for delimiter in dict.fromkeys((table.delimiter, table.delimiter or "\t")):
            if line.count('"') % 2:
                continue
            for _, fields in split_rows([line], 0, delimiter):
                if len(fields) == len(rows[0][1]) > 1 and not any(map(is_number, fields)):
                    return fields
    return None


def _split_header(
    table: Table, rows: list[Row], wanted: list[str], header: bool | None
) -> tuple[list[str] | None, list[Row]]:
    """`wanted`: the names of columns that were asked for."""
    if header is False:
        return None, rows
    first = rows[0][1]
    holds_wanted = bool(wanted) and set(wanted) <= {field.casefold() for field in first}
    if holds_wanted or is_header(rows):
        return first, rows[1:]
    if commented := commented_header(table, rows):
        are_names = names.named_ends(commented) or names.paired_names(commented)
        later = {field for _, fields in rows[1:] for field in fields}
        is_edge = any(map(is_number, first)) or not later.isdisjoint(first)
        if are_names or wanted or (is_edge if header else table.delimiter != BLANKS):
            return commented, rows
    return (first, rows[1:]) if header or wanted else (None, rows)


def _is_second_header(body: list[Row], ends: Pair) -> bool:
    """A rule, or the units or types of the columns: it is unlike the rows under it."""
    first, rest = body[0][1], body[1:]
    if all(map(UNIT.fullmatch, first)):
        return True
    if len(rest) < 2 or max(ends) >= len(first):
        return False
    if any(first[k] in fields for k in ends if first[k] for _, fields in rest):
        return False
    return all(UNIT.fullmatch(first[k]) for k in ends) or Evidence(rest).is_unlike(first)


def _count_lines(rows: list[Row]) -> list[int]:
    """One or two lines of a single number each, as in ``n``, then ``m``, then the edges."""
    counts: list[int] = []
    for _, fields in rows[: min(2, len(rows) - 1)]:
        if filled(fields) != 1 or not is_count(fields[0]):
            break
        counts.append(int(fields[0]))
    return counts


def find_layout(table: Table, columns: Sequence[str | int] | None, header: bool | None) -> Layout:
    rows = table.rows
    if header is not False and has_row_names(table):
        rows = [(rows[0][0], ["", *rows[0][1]]), *rows[1:]]
    counts = [] if header is False else _count_lines(rows)
    rows = rows[len(counts) :]
    n_prose = 0 if header is False else _count_prose_titles(rows[: len(table.head)])
    rows = rows[n_prose:]
    texts = [column.strip() for column in columns or () if isinstance(column, str)]
    wanted = [text.casefold() for text in texts if not text.isdecimal()]
    header_names, body = _split_header(
        table, rows, wanted, header and not counts if header else header
    )
    if not body:
        raise InputError(f"line {rows[0][0]}: a header, and no rows of edges under it")

    def choose(some: list[Row]) -> tuple[Choice, Evidence]:
        evidence = Evidence(some)
        if columns is not None:
            return Choice(_pick(columns, header_names)), evidence
        n_head = max(1, len(some) - len(table.later))
        return choose_ends(header_names, evidence, table.is_whole, n_head), evidence

    choice, evidence = choose(body)
    units = None
    if header_names and len(body) > 1 and _is_second_header(body, choice.ends):
        units, body = body[0][1], body[1:]
        choice, evidence = choose(body)
    n_titles = len(table.titles) + n_prose
    return Layout(*choice, header_names, body, evidence, n_titles, units, counts)

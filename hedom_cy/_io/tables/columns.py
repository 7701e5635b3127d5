"""Which rows of an edge list are a title or a header, and which two columns hold the ends."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from hedom_cy._errors import InputError, quote
from hedom_cy._io.tables.table import MOST_TITLE_ROWS, Row, Table, is_number

# Column names, in lower case, with separators and words such as "node" and "id" taken out.
NAME_PAIRS = [
    *[(tail, head) for tail in ("source", "src") for head in ("target", "tgt", "dst", "dest")],
    *[(tail, "destination") for tail in ("source", "src", "origin")],
    ("from", "to"),
    ("origin", "dest"),
    ("start", "end"),
    ("tail", "head"),
    ("parent", "child"),
    ("sender", "receiver"),
    ("von", "nach"),
    ("regulator", "target"),
    ("bait", "prey"),
]
FILLER = re.compile(r"node|vertex|name|label|id$|^id|[\W_]")
# "node1, node2" and "protein_a, protein_b", but not the vertices "n1, n2".
COUNTED_NAME = re.compile(
    r"(node|vertex|id|protein|gene|interactor|user|person|site|station|city|name)[\W_]*([12ab])"
)
UNIT = re.compile(r"-*|\[\D*\]|\(\D*\)")
INDEX_NAMES = ("", "index", "id", "no", "nr", "row", "edge", "edgeid", "unnamed0")
VALUE_NAMES = ("weight", "value", "cost", "length", "distance", "type", "score")


@dataclass
class Layout:
    columns: tuple[int, int]
    first_line: int  # of the edges
    header: list[str] | None
    n_titles: int


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _named_ends(fields: list[str]) -> tuple[int, int] | None:
    names = [FILLER.sub("", _plain(field)) for field in fields]
    for tail, head in NAME_PAIRS:
        if tail in names and head in names:
            return names.index(tail), names.index(head)
    return None


def _counted_ends(fields: list[str]) -> tuple[int, int] | None:
    found = [(k, m) for k, f in enumerate(fields) if (m := COUNTED_NAME.fullmatch(f.lower()))]
    if len(found) >= 2 and found[0][1][1] == found[1][1][1]:
        return found[0][0], found[1][0]
    return None


def _numeric_columns(rows: list[Row]) -> list[int]:
    width = min((len(fields) for _, fields in rows), default=0)
    return [k for k in range(width) if all(is_number(fields[k]) for _, fields in rows)]


def _is_header(rows: list[Row]) -> bool:
    """Whether the first row names the columns of the others."""
    first, body = rows[0][1], rows[1:]
    if body and not first[0] and any(fields[0] for _, fields in body):
        return True
    seen = {field for _, fields in body if fields != first for field in fields}
    if named := _named_ends(first):
        return not any(first[k] in seen for k in named)
    if seen.intersection(first) - {""} or any(map(is_number, first)):
        return False
    if _counted_ends(first) or any(_plain(field) in VALUE_NAMES for field in first[2:]):
        return True
    return any(k < len(first) and first[k] for k in _numeric_columns(body))


def _count_prose_titles(rows: list[Row]) -> int:
    """Titles that happen to split into fields: those above a known header, or above numbers."""
    for count, (_, fields) in enumerate(rows[:MOST_TITLE_ROWS]):
        rest = rows[count:]
        as_wide = len(rest) == 1 or 0 <= len(rest[1][1]) - len(fields) <= 1
        if as_wide and (_named_ends(fields) or (_counted_ends(fields) and _is_header(rest))):
            later = {f for _, row in rest[1:] for f in row[:2] if f and not is_number(f)}
            # Rows above that are numbers, or share a vertex with rows below, are edges after all.
            above = [row[:2] for _, row in rows[:count]]
            are_edges = any(later.intersection(row) or all(map(is_number, row)) for row in above)
            return 0 if are_edges or not _is_header(rest) else count
        if len(rest) > count and _numeric_columns(rest)[:2] == [0, 1]:
            widths = {len(row) for _, row in rest}
            n_odd = 0
            while n_odd < count and len(rows[n_odd][1]) not in widths:
                n_odd += 1
            return n_odd
    return 0


def _pick(wanted: Sequence[str | int], header: list[str] | None) -> tuple[int, int]:
    names = [name.casefold() for name in header or []]
    places = []
    for column in wanted:
        if isinstance(column, str) and column.strip().casefold() in names:
            places.append(names.index(column.strip().casefold()))
        elif str(column).strip().isdecimal() and 1 <= int(column) <= 1_000_000:
            places.append(int(column) - 1)
        else:
            known = f"the header has {quote(', '.join(header))}" if header else "there is no header"
            raise InputError(f"no column {quote(column)}: {known}, and numbers count from 1")
    if len(places) != 2 or places[0] == places[1]:
        raise InputError("columns must name two different columns")
    return places[0], places[1]


def _counts_rows(body: list[Row]) -> bool:
    """Whether the first column runs 0, 1, 2... or 1, 2, 3..."""
    firsts = [fields[0] for _, fields in body]
    return any(firsts == [str(k + base) for k in range(len(body))] for base in (0, 1))


def _guess_ends(header: list[str] | None, body: list[Row]) -> tuple[int, int]:
    if header and (named := _named_ends(header) or _counted_ends(header)):
        return named
    width = max((len(fields) for _, fields in body), default=0)
    used = [k for k in range(width) if any(k < len(row) and row[k] for _, row in body)]
    if len(used) < 2:
        return 0, 1
    if len(used) > 2 and used[0] == 0:
        counted = _counts_rows(body)
        if header and _plain(header[0]) in INDEX_NAMES and (counted or not header[0]):
            return used[1], used[2]
        # A column of row numbers beside two of names can only be an index.
        second, third = ({row[k] for _, row in body if len(row) > k} for k in used[1:3])
        if counted and second & third and not set(used[1:3]) & set(_numeric_columns(body)):
            return used[1], used[2]
    return used[0], used[1]


def _has_row_names(table: Table) -> bool:
    """R writes quoted row numbers, and leaves the corner above them out of the header."""
    (_, first), *body = table.sample
    one_wider = all(len(fields) == len(first) + 1 for _, fields in body)
    return table.starts_quoted and bool(body) and one_wider and _counts_rows(body)


def _holds_units(body: list[Row], ends: tuple[int, int]) -> bool:
    """Whether the row under the header is a second one, with dashes or bracketed units as ends."""
    first = body[0][1]
    return all(k < len(first) and UNIT.fullmatch(first[k]) for k in ends) and not any(
        first[k] in fields for k in ends if first[k] for _, fields in body[1:]
    )


def find_layout(table: Table, columns: Sequence[str | int] | None, header: bool | None) -> Layout:
    rows = table.sample
    if _has_row_names(table):
        rows = [(rows[0][0], ["", *rows[0][1]]), *rows[1:]]
    n_prose = 0 if header is False else _count_prose_titles(rows)
    rows = rows[n_prose:]
    if header is None:
        by_name = any(isinstance(c, str) and not c.strip().isdecimal() for c in columns or ())
        header = by_name or _is_header(rows)
    names, body = (rows[0][1], rows[1:]) if header else (None, rows)
    ends = _guess_ends(names, body) if columns is None else _pick(columns, names)
    if names and columns is None and ends[1] < len(names) and _plain(names[ends[1]]) in VALUE_NAMES:
        raise InputError(
            f"line {rows[0][0]}: column {quote(names[ends[1]])} seems not to hold vertices; "
            "name the two --columns"
        )
    if names and len(body) > 2 and _holds_units(body, ends):
        body = body[1:]
    first_line = body[0][0] if body else rows[0][0] + 1
    return Layout(ends, first_line, names, table.n_titles + n_prose)

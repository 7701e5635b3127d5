"""Signs that a table is no list of edges after all. Each one warns or refuses, and names a flag."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.content import Content
from hedom_cy._io.points.axes import find_axes
from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import Evidence, Pair
from hedom_cy._io.tables.layout import Layout
from hedom_cy._io.tables.names import is_total
from hedom_cy._io.tables.numbers import is_amount, is_number
from hedom_cy._io.tables.rows import Row, filled, is_count, is_unbalanced
from hedom_cy._io.tables.table import Table
from hedom_cy._io.vertex_files import find_vertex

AS_LISTS = "--format adjlist if it is an adjacency list"
# A first row whose labels look like this share of the others does not stand out.
COMMON_SHAPE = 0.2
# But among this many rows, being the only edge that touches no other does.
MANY_ROWS = 20
# When this share of a text column is vertices, it may hold neighbours.
NEIGHBOURLY_SHARE = 0.25


def _columns(pair: Pair, header: list[str] | None) -> str:
    numbers = f"{pair[0] + 1} and {pair[1] + 1}"
    if not header or max(pair) >= len(header):
        return numbers
    return f"{numbers} ({quote(header[pair[0]])}, {quote(header[pair[1]])})"


def _refuse_what_are_no_vertices(layout: Layout) -> None:
    evidence, header, (number, first) = layout.evidence, layout.header or [], layout.body[0]
    for k in layout.ends:
        name = header[k] if k < len(header) else ""
        is_value = k == layout.ends[1] and names.plain(name) in names.VALUE_NAMES
        is_named = names.named_ends(header) == layout.ends
        if is_value or (
            evidence[k].is_fractional and not is_named and not evidence.overlap(layout.ends)
        ):
            raise InputError(
                f"line {number - bool(header)}: column {quote(name) if name else k + 1} seems not "
                "to hold vertices; name the two --columns, or use --format matrix, --format "
                "distances or --format points"
            )
    cells = zip(*(evidence[k].cells for k in layout.ends), strict=True)
    if 2 * sum(is_unbalanced(a) or is_unbalanced(b) for a, b in cells) > evidence.n_rows:
        raise InputError(
            f"line {number}: splitting cuts through brackets or quotes, as in "
            f"{quote(first[min(layout.ends[0], len(first) - 1)])}; quote tuples, "
            "or settle it with --delimiter and --columns"
        )


def check_ragged(rows: list[Row], layout: Layout, delimiter: str) -> Iterator[str]:
    """A name with a space in it, or an adjacency list, would be misread."""
    widths = Counter(filled(fields) for _, fields in rows)
    if len(widths) < 2 or (delimiter and layout.header and names.named_ends(layout.header)):
        return
    narrowest = max(2, min(widths))
    vertices = {fields[k] for _, fields in rows for k in layout.ends if k < len(fields)}
    are_numbers = all(map(is_number, vertices))
    heads_differ = len({fields[0] for _, fields in rows}) == len(rows)
    for number, fields in rows:
        extra = list(filter(None, fields))[narrowest:]
        if not extra or extra[0].startswith(("{", "#", "%", "//")):
            continue
        message = f"line {number}: {filled(fields)} columns, where other lines have {narrowest}; "
        are_vertices, are_numeric = vertices.issuperset(extra), all(map(is_number, extra))
        if not delimiter and (not are_numeric or (len(extra) > 1 and are_vertices)):
            raise InputError(f"{message}quote names with spaces, name --columns, or use {AS_LISTS}")
        is_odd = not vertices.isdisjoint(extra) or (len(widths) > 2 and are_numeric == are_numbers)
        if heads_differ and is_odd and not layout.header:
            yield f"{message}the rest was passed over. Name --columns, or use {AS_LISTS}"
            return


def _holds_neighbours(layout: Layout) -> bool:
    """Rows of equal width, each a vertex and its neighbours."""
    evidence = layout.evidence
    others = [k for k in evidence.used if k not in layout.ends]
    if not others or layout.ends != (0, 1) or names.named_ends(layout.header or []):
        return False
    if not evidence[0].is_numeric:
        vertices = evidence[0].values | evidence[1].values
        extras = set().union(*(evidence[k].values for k in others))
        if evidence.n_rows == 1 and not layout.header:
            return len(others) > 1 and not any(map(is_number, extras))
        return len(extras & vertices) >= NEIGHBOURLY_SHARE * len(extras)
    return (
        evidence[0].never_repeats
        and all(evidence[k].values <= evidence[0].values for k in evidence.used)
        and all(len(set(fields)) == len(fields) for _, fields in layout.body)
        and all(len(evidence[k].values) > 1 for k in others)
        and (len(others) > 1 or evidence.n_rows > len(evidence.used))
    )


def _has_split_names(layout: Layout) -> bool:
    """Rows are wider than their header, or all start with the same word, as "Bus 7 Bus 9" do."""
    evidence, n_words = layout.evidence, min(len(fields) for _, fields in layout.body)
    if layout.header:
        return n_words > len(layout.header) + 1
    is_constant = [len(evidence[k].values) == 1 and not evidence[k].is_numeric for k in (0, 1, 2)]
    return n_words > 3 and evidence.n_rows > 1 and is_constant[0] and any(is_constant[1:])


def _is_footer(layout: Layout) -> bool:
    *rest, (_, last) = layout.body
    if is_total(last[0]) and all(map(is_amount, filter(None, last[1:]))):
        return True
    if len(rest) < MANY_ROWS or all(map(is_number, last[:2])):
        return False
    is_known = any(last[k] in fields for k in layout.ends if last[k:] for _, fields in rest)
    return not is_known and Evidence(rest).is_unlike(last)


def doubt_comments(content: Content, rows: list[Row], layout: Layout, delimiter: str) -> None:
    """Of the comments that fit the table, one that hides a known vertex's edge is plain."""
    n_hidden, width = 0, len(layout.body[-1][1])
    for number, fields in (row for row in rows if len(row[1]) == width > max(layout.ends)):
        bare = [fields[0][1:], *fields[1:]]
        known = [find_vertex(bare[k], content.labels) is not None for k in layout.ends]
        if bare == layout.header:
            continue
        if known[0] or all(is_count(bare[k]) for k in layout.ends):
            n_hidden += 1
        elif delimiter or known[1]:
            content.warnings.append(
                f"line {number} was skipped as a comment, but fits the table; "
                f"if it is an edge, put {quote(fields[0])} in quotes"
            )
            return
    if n_hidden:
        content.notes.append(f"skipped {counted(n_hidden, 'row')} behind a comment sign")


def doubt_columns(table: Table, layout: Layout) -> Iterator[str]:
    """For a table whose columns were not named by the user."""
    if len(layout.evidence.used) < 2:
        return
    yield from check_ragged(layout.body[is_number(layout.body[0][1][0]) :], layout, table.delimiter)
    _refuse_what_are_no_vertices(layout)
    axes, are_degrees, _ = find_axes(header := layout.header or []) or ([], False, "")
    if set(axes) & set(layout.ends) and (are_degrees or len(header) > 2):
        yield "coordinates were read as vertices; use --format points, or name the two --columns"
    if not table.delimiter and _has_split_names(layout):
        yield "names seem to be split at their spaces; quote them, or name the two --columns"
    taken = f"the ends were taken from columns {_columns(layout.ends, layout.header)}"
    flag = f"--columns {layout.ends[0] + 1},{layout.ends[1] + 1}"
    number, last = layout.body[-1]
    if _is_footer(layout):
        yield f"line {number}: {quote(last[0])} was read as an edge; delete any sum or note"
    elif _holds_neighbours(layout):
        yield f"{taken}, but other columns hold vertices too; settle it with {flag}, or {AS_LISTS}"
    elif rival := layout.rival:
        yield (
            f"{taken}, but could be in {_columns(rival, layout.header)}; "
            f"settle it with {flag} or --columns {rival[0] + 1},{rival[1] + 1}"
        )


def _look(label: str) -> tuple[bool, ...]:
    return len(label) > 1, label.islower(), label.isupper(), label.isalpha(), label.isdecimal()


def doubt_first_row(content: Content, table: Table, layout: Layout) -> Iterator[str]:
    """For a table that was read with no header: an unknown one is an edge that touches no other."""
    ends, first = content.ends, layout.body[0][1]
    is_numbering = bool(table.delimiter) and first == [str(k) for k in range(len(first))]
    if len(ends) < 4 or (content.labels.are_integers and not is_numbering):
        return
    degrees = np.bincount(ends)
    if degrees[ends[0]] > 1 or degrees[ends[1]] > 1:
        return
    is_only = (degrees[ends].reshape(-1, 2).max(axis=1) == 1).sum() == 1
    looks = [Counter(map(_look, layout.evidence[k].cells[1:])) for k in layout.ends]
    stands_out = all(
        seen[_look(first[k])] < COMMON_SHAPE * seen.total() and not re.search(r"\d", first[k])
        for k, seen in zip(layout.ends, looks, strict=True)
    )
    is_usual = [field.lower() for field in first[:2]] in (["u", "v"], ["i", "j"])
    is_usual |= any(names.is_known(first[k]) for k in layout.ends)
    is_wordy = all(first[k].replace("_", "").replace(" ", "").isalpha() for k in layout.ends)
    is_alone = is_only and (is_numbering or (is_wordy and len(ends) > 2 * MANY_ROWS))
    if is_usual or stands_out or is_alone:
        yield (
            f"the first row, {quote(', '.join(first))}, was read as an edge, but could be a "
            "header; settle it with --header or --no-header"
        )

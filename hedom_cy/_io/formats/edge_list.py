"""Edge lists as text: SNAP, KONECT, CSV, TSV and their kin, and what can go wrong only there."""

import re
from collections import Counter

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.numbering import number_integers
from hedom_cy._errors import InputError, counted, option, quote
from hedom_cy._io.reading import Reading
from hedom_cy._io.tables import names
from hedom_cy._io.tables.edges import edges_of
from hedom_cy._io.tables.evidence import HEAD_ROWS, Evidence, Pair, Row
from hedom_cy._io.tables.numbers import are_counts, are_numbers, is_number
from hedom_cy._io.text import counts
from hedom_cy._io.text.edge_layout import find_layout
from hedom_cy._io.text.rows import filled, is_unbalanced
from hedom_cy._io.text.sample import Sample
from hedom_cy._io.text.text_table import TextTable
from hedom_cy._labels import Labels
from hedom_cy._model import Direction, Edges, Vertices

KONECT_BANNER = re.compile(r"%\s*(sym|asym|bip)\s+\w+\s*")
# A first row whose labels look like this share of the others does not stand out.
COMMON_SHAPE = 0.2
# But among this many rows, being the only edge that touches no other does.
MANY_ROWS = 20


def _refuse_headless_dimacs(sample: Sample) -> None:
    if len(sample.head) > 1 and all(
        len(row) > 2 and row[0].lower() in ("e", "a") and are_counts(row[1:3])
        for _, row in sample.head
    ):
        remedy = f"or use {option('columns', (2, 3))}"
        raise InputError(f"line {sample.head[0][0]}: DIMACS edges with no 'p' line; {remedy}")


def _separate_sides(edges: Edges) -> None:
    """KONECT numbers each side of a bipartite graph from 1."""
    sides = np.arange(len(edges.ends)) % 2
    edges.ends, both = number_integers(2 * edges.ends.astype(np.int64) + sides, Budget())
    named = zip(both % 2, edges.labels.names_of(both // 2), strict=True)
    edges.vertices = Vertices(Labels([f"{'LR'[side]}{name}" for side, name in named]))


def _doubt_ragged_rows(rows: list[Row], table: TextTable) -> None:
    """A name with a space in it, or an adjacency list, would be misread."""
    if table.delimiter and names.named_ends(table.header):
        return
    widths = Counter(len(fields) - fields.count("") for _, fields in rows)
    if len(widths) < 2:
        return
    narrowest = max(2, min(widths))
    vertices = {field for _, fields in rows for field in fields[:2]}
    has_numbers = are_numbers(vertices)
    heads_differ = len({fields[0] for _, fields in rows}) == len(rows)
    for number, fields in rows:
        extra = list(filter(None, fields))[narrowest:]
        if not extra or extra[0].startswith(("{", "#", "%", "//")):
            continue
        are_vertices, are_numeric = vertices.issuperset(extra), are_numbers(extra)
        is_split = not table.delimiter and (not are_numeric or (len(extra) > 1 and are_vertices))
        is_odd = not vertices.isdisjoint(extra) or (len(widths) > 2 and are_numeric == has_numbers)
        if is_split or (heads_differ and is_odd and not table.header):
            table.findings.doubt(
                f"line {number}: {filled(fields)} columns, where other lines have {narrowest}",
                f"quote names with spaces, name the {option('columns')}, or use "
                f"{option('format', 'adjlist')} for an adjacency list",
            )


def _doubt_split_names(table: TextTable) -> None:
    """Rows are wider than their header, or all start with the same word, as "Bus 7 Bus 9" do."""
    evidence, head = table.evidence, table.body[:HEAD_ROWS]
    if 2 * sum(any(map(is_unbalanced, fields[:2])) for _, fields in head) > len(head):
        table.findings.doubt(
            f"line {head[0][0]}: splitting cuts through brackets or quotes, as in "
            f"{quote(head[0][1][0])}",
            f"quote tuples, or name the {option('delimiter')} and the {option('columns')}",
        )
    if table.delimiter:
        return
    n_words = min(len(fields) for _, fields in head)
    is_constant = [len(evidence[k].values) == 1 and not evidence[k].is_numeric for k in (0, 1, 2)]
    is_split = n_words > 3 and evidence.n_rows > 1 and is_constant[0] and any(is_constant[1:])
    if n_words > filled(table.header) + 1 if table.header else is_split:
        remedy = f"quote them, or name the two {option('columns')}"
        table.findings.doubt("names seem to be split at their spaces", remedy)


def _doubt_last_row(table: TextTable) -> None:
    *rest, (number, last) = table.body
    if len(rest) < MANY_ROWS or are_numbers(last[:2]):
        return
    if names.is_summary(last[0]) or not Evidence.of_rows(rest[:HEAD_ROWS]).is_unlike(last):
        return
    if not any(cell in fields for cell in filter(None, last[:2]) for _, fields in rest):
        cause = f"line {number}: {quote(last[0])} would be a vertex, but is unlike the rows above"
        table.findings.doubt(cause, "delete any sum or note")


def _look(label: str) -> tuple[bool, ...]:
    return len(label) > 1, label.islower(), label.isupper(), label.isalpha(), label.isdecimal()


def _doubt_first_row(edges: Edges, table: TextTable, columns: Pair) -> None:
    """For a table that was read with no header: an unknown one is an edge that touches no other."""
    ends, first = edges.ends, table.body[0][1]
    is_numbering = bool(table.delimiter) and first == [str(k) for k in range(len(first))]
    if len(ends) < 4 or (edges.labels.are_integers and not is_numbering):
        return
    degrees = np.bincount(ends)
    if degrees[ends[0]] > 1 or degrees[ends[1]] > 1:
        return
    is_only = (degrees[ends].reshape(-1, 2).max(axis=1) == 1).sum() == 1
    looks = [Counter(map(_look, table.evidence[k].cells[1:HEAD_ROWS])) for k in columns]
    stands_out = all(
        seen[_look(first[k])] < COMMON_SHAPE * seen.total() and not re.search(r"\d", first[k])
        for k, seen in zip(columns, looks, strict=True)
    )
    is_usual = [field.lower() for field in first[:2]] in (["u", "v"], ["i", "j"])
    is_usual |= any(names.is_known(first[k]) for k in columns)
    is_wordy = all(first[k].replace("_", "").replace(" ", "").isalpha() for k in columns)
    is_alone = is_only and (is_numbering or (is_wordy and len(ends) > 2 * MANY_ROWS))
    if is_usual or stands_out or is_alone:
        table.findings.doubt(
            f"the first row, {quote(', '.join(first))}, could be an edge or a header",
            f"use {option('header', True)} or {option('header', False)}",
        )


def _weigh_comments(edges: Edges, table: TextTable, ends: Pair) -> None:
    """Of the comments that fit the table, one that hides a known vertex's edge is plain."""
    hidden = []

    def could_be_row(fields: list[str]) -> bool:
        bare = [fields[0][1:], *fields[1:]]
        if bare == table.header or len(bare) <= max(ends):
            return False
        is_known = [edges.labels.find_written(bare[k]) is not None for k in ends]
        if is_known[0] or are_counts([bare[k] for k in ends]):
            hidden.append(fields)
            return False
        return is_known[1] or (bool(table.delimiter) and " " not in "".join(fields))

    table.doubt_hidden_rows(could_be_row)
    if hidden:
        table.findings.note(f"skipped {counted(len(hidden), 'row')} behind a comment sign")


def _weigh_first_row(edges: Edges, table: TextTable, ends: Pair, header: bool | None) -> None:
    titles = list(filter(None, table.header))
    if header and len(titles) in (2, 3) and are_counts(titles):
        n_edges = int(titles[-1 if titles[0] == titles[1] else 1])
        if n_edges == len(edges.ends) // 2:
            counts.apply_counts(edges, [int(titles[0]), n_edges], table.findings)
    elif header is None and not table.header:
        _doubt_first_row(edges, table, ends)
        if ends == (0, 1):
            first, width = table.body[0][1], filled(table.body[-1][1])
            counts.weigh_first_row(edges, first, width, table.findings)


def read(sample: Sample, reading: Reading) -> Edges:
    banner = KONECT_BANNER.fullmatch(sample.preamble[0]) if sample.preamble else None
    if banner and reading.columns is None:
        reading = reading._replace(columns=(1, 2))
    if is_guessed := reading.columns is None:
        _refuse_headless_dimacs(sample)
    table, count_lines = find_layout(sample, reading.columns, reading.header)
    table.findings.format = "edge list"
    if is_guessed and len(table.evidence.used) > 1:
        _doubt_ragged_rows(table.body[is_number(table.body[0][1][0]) :], table)
        _doubt_split_names(table)
    _doubt_last_row(table)
    edges, ends = edges_of(table, reading)
    if is_guessed and table.wide_rows:
        _doubt_ragged_rows(table.body[1:] + table.wide_rows, table)
    _weigh_comments(edges, table, ends)
    if count_lines:
        counts.apply_counts(edges, count_lines, table.findings)
    elif banner is None:
        _weigh_first_row(edges, table, ends, reading.header)
    if banner and banner[1] != "asym":
        edges.direction = Direction.BOTH_WAYS
    if banner and banner[1] == "bip":
        _separate_sides(edges)
        table.findings.note("bipartite: the two sides are named L and R")
    return edges

"""Edge lists: SNAP, KONECT, CSV, TSV and their kin."""

import re

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.numbering import number_integers
from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.content import Content
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Text
from hedom_cy._io.tables import counts, doubts, shapes
from hedom_cy._io.tables.edge_rows import EdgeRows
from hedom_cy._io.tables.layout import Layout, find_layout
from hedom_cy._io.tables.rows import filled, is_count
from hedom_cy._io.tables.table import DELIMITERS, Table
from hedom_cy._labels import Labels

KONECT_BANNER = re.compile(r"%\s*(sym|asym|bip)\s+\w+\s*")


def _refuse_headless_dimacs(table: Table) -> None:
    if len(table.head) > 1 and all(
        len(row) > 2 and row[0].lower() in "ea" and row[1].isdecimal() and row[2].isdecimal()
        for _, row in table.head
    ):
        number = table.head[0][0]
        raise InputError(f"line {number}: DIMACS edges with no 'p' line; or use --columns 2,3")


def _separate_sides(content: Content) -> None:
    """KONECT numbers each side of a bipartite graph from 1."""
    sides = np.arange(len(content.ends)) % 2
    content.ends, both = number_integers(2 * content.ends.astype(np.int64) + sides, Budget())
    names = zip(both % 2, content.labels.names_of(both // 2), strict=True)
    content.labels = Labels([f"{'LR'[side]}{name}" for side, name in names])
    content.notes.append("bipartite: the two sides are named L and R")


def _note_layout(content: Content, table: Table, layout: Layout) -> None:
    if table.delimiter not in DELIMITERS:
        content.notes.append(f"split at the delimiter {quote(table.delimiter)}")
    if layout.n_titles:
        content.notes.append(f"skipped {counted(layout.n_titles, 'title row')}")
    if layout.header:
        content.notes.append(f"skipped the header {quote(', '.join(layout.header))}")
    if layout.units:
        content.notes.append(f"skipped a second header, {quote(', '.join(layout.units))}")
    if layout.ends != (0, 1) or len(layout.body[-1][1]) > 2:
        content.notes.append(f"ends in columns {layout.ends[0] + 1} and {layout.ends[1] + 1}")


def _weigh_first_row(content: Content, table: Table, layout: Layout, header: bool | None) -> None:
    names = list(filter(None, layout.header or []))
    if layout.counts:
        counts.apply_counts(content, layout.counts)
    elif header and len(names) == 2 and all(map(is_count, names)):
        if int(names[1]) == len(content.ends) // 2:
            counts.apply_counts(content, [int(name) for name in names])
    elif header is None and not layout.header:
        content.warnings += doubts.doubt_first_row(content, table, layout)
        if layout.ends == (0, 1):
            counts.weigh_first_row(content, layout.body[0][1], filled(layout.body[-1][1]))


def read(text: Text, table: Table, reading: Reading) -> Content:
    banner = KONECT_BANNER.fullmatch(table.comments[0]) if table.comments else None
    columns = (1, 2) if banner and reading.columns is None else reading.columns
    if columns is None:
        _refuse_headless_dimacs(table)
    layout = find_layout(table, columns, reading.header)
    warnings = [] if columns else list(doubts.doubt_columns(table, layout))
    text.skip_to(layout.body[0][0])
    rows = EdgeRows(text, table, layout, reading.keeps_lengths)
    content = rows.read()
    if columns is None and rows.wide_rows and not warnings:
        warnings += doubts.check_ragged(layout.body[1:] + rows.wide_rows, layout, table.delimiter)
    if columns is None and not warnings and not table.is_plain and len(layout.evidence.used) > 1:
        warnings += shapes.doubt_shape(content, layout)
    content.warnings += warnings[:1]
    doubts.doubt_comments(content, rows.comments.as_rows(table.delimiter), layout, table.delimiter)
    if rows.n_loners:
        content.notes.append(f"{counted(rows.n_loners, 'row')} with one end: vertices with no edge")
    if banner is None:
        _weigh_first_row(content, table, layout, reading.header)
    elif banner[1] == "bip":
        _separate_sides(content)
    content.symmetric = bool(banner and banner[1] != "asym")
    _note_layout(content, table, layout)
    return content

"""Edge lists: SNAP, KONECT, CSV, TSV and their kin."""

import re
from collections.abc import Hashable, Iterator, Sequence

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.numbering import number_integers, number_objects
from hedom_cy._core.types import Ids, Offsets
from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.content import Content
from hedom_cy._io.formats.numbered import join
from hedom_cy._io.scanner import Rest, Syntax, scan_pairs
from hedom_cy._io.source import Text
from hedom_cy._io.tables.columns import Layout, find_layout
from hedom_cy._io.tables.table import COMMENTS, Table, is_number, sniff, split_rows
from hedom_cy._labels import Labels

# Labels become integers only if every one is written the way Python would print it.
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
KONECT_BANNER = re.compile(rb"%\s*(sym|asym|bip)\s+\w+\s*")
# Fewer rows of zeros and ones than this could well be edges with extra columns.
SMALLEST_MATRIX = 3


def _refuse_lookalikes(table: Table) -> None:
    rows = [fields for _, fields in table.sample]
    if not rows:
        raise InputError("there is no graph in the input: it has no edges and no header")
    number, first = table.sample[0]
    if first[0].startswith(("{", "[")) and first[-1].endswith(("{", "[", ",", "}", "]", ":")):
        raise InputError(f"line {number}: JSON is not a format that can be read")
    for body in (rows, [fields[1:] for fields in rows[1:]]):
        square = len(body) >= SMALLEST_MATRIX and all(len(row) == len(body) for row in body)
        if square and {field for row in body for field in row} <= {"0", "1", "0.0", "1.0"}:
            raise InputError(
                "this looks like an adjacency matrix, not a list of edges; "
                "if it is one, name the two --columns"
            )
    if len(rows) > 1 and all(
        len(row) > 2 and row[0].lower() in "ea" and row[1].isdecimal() and row[2].isdecimal()
        for row in rows
    ):
        raise InputError(f"line {number}: DIMACS edges with no 'p' line; or use --columns 2,3")


def _scan_integers(text: Text, delimiter: str, columns: tuple[int, int]) -> Offsets:
    """Read for as long as both ends are plain integers, and leave the rest in `text`."""
    parts: list[Offsets] = []
    if delimiter.isascii():
        syntax = Syntax(0, 2**63 - 1, COMMENTS.encode(), b"", delimiter.encode(), labels=True)
        line_number = text.line_number
        for block in text.blocks():
            ends, offset, n_lines = scan_pairs(block, syntax, columns, Rest.ANYTHING)
            parts.append(ends.copy())
            line_number += n_lines
            if offset < len(block):
                text.push_back(block[offset:], line_number)
                break
    return join(parts, np.int64)


def _text_ends(text: Text, delimiter: str, layout: Layout) -> Iterator[str]:
    tail, head = layout.columns
    for number, fields in split_rows(text.lines(), text.line_number, delimiter):
        if fields == layout.header:
            continue  # files joined end to end repeat it
        if len(fields) <= max(tail, head) or not fields[tail] or not fields[head]:
            found = quote((delimiter or " ").join(fields))
            raise InputError(
                f"line {number}: an edge needs a vertex in columns {tail + 1} and {head + 1}, "
                f"but the line is {found}; see --columns, --delimiter and --format"
            )
        yield fields[tail]
        yield fields[head]


def _read_ends(text: Text, delimiter: str, layout: Layout) -> tuple[Ids, Labels]:
    ids, numbers = number_integers(_scan_integers(text, delimiter, layout.columns), Budget())
    rest = _text_ends(text, delimiter, layout)
    if next(text.peek(), None) is None:
        return ids, Labels(numbers)
    index: dict[Hashable, int] = {str(number): k for k, number in enumerate(numbers.tolist())}
    ids = np.concatenate([ids, number_objects(rest, index)])
    names = list(index)
    if all(PLAIN_INTEGER.fullmatch(str(name)) for name in names):
        rank, numbers = number_integers(np.array(names).astype(np.int64), Budget())
        return rank[ids], Labels(numbers)
    return ids, Labels(names)


def _refuse_ragged_words(table: Table, layout: Layout) -> None:
    """Between blanks, a name with a space in it or an adjacency list would be misread."""
    rows = [(n, fields) for n, fields in table.sample if n >= layout.first_line]
    if table.delimiter or len({len(fields) for _, fields in rows}) < 2:
        return
    narrowest = max(2, min(len(fields) for _, fields in rows))
    vertices = {field for _, fields in rows for field in fields[:2]}
    for number, fields in rows:
        extra = fields[narrowest:]
        if not extra or extra[0].startswith(("{", "#", "%", "//")):
            continue
        if not all(map(is_number, extra)) or (len(extra) > 1 and vertices.issuperset(extra)):
            raise InputError(
                f"line {number}: {len(fields)} columns, where other lines have {narrowest}; "
                "quote names with spaces, or settle it with --columns or --format"
            )


def read(
    text: Text, columns: Sequence[str | int] | None, header: bool | None, delimiter: str | None
) -> Content:
    banner = KONECT_BANNER.fullmatch(next(text.peek(), (0, b""))[1])
    table = sniff(text, delimiter)
    if columns is None or not table.sample:
        _refuse_lookalikes(table)
    layout = find_layout(table, columns, header)
    if columns is None:
        _refuse_ragged_words(table, layout)
    text.skip_to(layout.first_line)
    ends, labels = _read_ends(text, table.delimiter, layout)
    content = Content(labels, ends, format="edge list")
    if banner and banner[1] == b"bip":
        # KONECT numbers each side of a bipartite graph from 1.
        sides = np.arange(len(ends)) % 2
        content.ends, both = number_integers(2 * ends.astype(np.int64) + sides, Budget())
        names = zip(both % 2, labels.names_of(both // 2), strict=True)
        content.labels = Labels([f"{'LR'[side]}{name}" for side, name in names])
        content.notes.append("bipartite: the two sides are named L and R")
    content.symmetric = bool(banner and banner[1] != b"asym")
    if layout.n_titles:
        content.notes.append(f"skipped {counted(layout.n_titles, 'title row')}")
    if layout.header:
        content.notes.append(f"skipped the header {quote(', '.join(layout.header))}")
    elif header is None and [f.lower() for f in table.sample[0][1]] in (["u", "v"], ["i", "j"]):
        content.warnings.append("the first row was read as an edge; if it is none, add --header")
    if layout.columns != (0, 1) or len(table.sample[-1][1]) > 2:
        content.notes.append(f"ends in columns {layout.columns[0] + 1} and {layout.columns[1] + 1}")
    return content

"""Files of an amount for each vertex: weights, values or demands."""

import math
import warnings
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.source import Source, open_text
from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import YEARS, Evidence
from hedom_cy._io.tables.layout import pick_column
from hedom_cy._io.tables.numbers import Notation, is_amount, notation_of
from hedom_cy._io.tables.rows import Comments, Row, split_rows
from hedom_cy._io.tables.table import sniff
from hedom_cy._io.vertex_files import find_vertex
from hedom_cy._labels import Labels

COLUMN_NAMES = {
    "weight": ("weight", "cost", "price"),
    "value": ("value", "population", "people"),
    "demand": ("demand", "need"),
    "capacity": ("capacity", "beds", "seats"),
    "load": ("load", "demand", "population", "people"),
}
# After one of those words, these make it the name of something else.
NOT_AMOUNTS = frozenset(
    "centre center code id type class category group rank unit currency".split()
)


def _holds_vertices(rows: list[Row], column: int, labels: Labels) -> bool:
    found = [find_vertex(fields[column], labels) for _, fields in rows if column < len(fields)]
    return None not in found and len(set(found)) == len(rows)


def _starts_with_costs(rows: list[Row], column: int, labels: Labels) -> bool:
    """Among numbers, a slip in the vertices must not make the two columns change places."""
    known = sum(find_vertex(row[column], labels) is not None for _, row in rows if row[column:])
    return not labels.are_integers or 2 * known < len(rows) - 1


def _is_header(rows: list[Row], labels: Labels) -> bool:
    """pandas writes a Series under the header ``,0``. The only other numbers in one are years."""
    fields = rows[0][1]
    if not fields[0] and len(fields) == 2 and len(rows) > 1 and all(row[0] for _, row in rows[1:]):
        return True
    words = [one for one in fields if one and not is_amount(one)]
    are_years = all(one.isdecimal() and int(one[:5]) in YEARS for one in fields if is_amount(one))
    is_known = any(
        find_vertex(one, labels) is not None
        for one in words[: len(fields) if any(map(is_amount, fields)) else 1]
    )
    return bool(words) and are_years and not is_known


def _named_amounts(header: list[str], evidence: Evidence, noun: str) -> list[int]:
    """The columns that are called just that; or else those with such a word in their name."""
    found, usual = {}, COLUMN_NAMES[noun]
    for k, name in enumerate(header):
        words = names.words_of(name)
        place = next((j for j, word in enumerate(words) if word.startswith(usual)), None)
        has_numbers = any(map(is_amount, evidence[k].values))
        if place is not None and has_numbers and NOT_AMOUNTS.isdisjoint(words[place:]):
            found[k] = len(words) == 1
    return [k for k, is_exact in found.items() if is_exact] or list(found)


def _vertex_column(rows: list[Row], columns: list[int], header: list[str], labels: Labels) -> int:
    """Row numbers pass for numbered vertices too, so there the header has to tell."""
    fitting = [k for k in columns if _holds_vertices(rows, k, labels)] or columns[:1]
    if (
        len({tuple(fields[k : k + 1][0] for _, fields in rows if fields[k:]) for k in fitting}) == 1
        or not header
    ):
        return fitting[0]

    def merit(k: int) -> tuple[bool, bool]:
        is_index = names.plain(header[k]) in names.INDEX_NAMES
        return not is_index and names.names_a_vertex(header[k]), not (
            is_index and Evidence(rows)[k].counts_rows(len(rows))
        )

    return max(fitting, key=merit)


def _find_columns(
    rows: list[Row], labels: Labels, noun: str, column: str | None
) -> tuple[int, int, bool]:
    """The vertex column, the weight column, and whether the first row is a header."""
    (number, fields), has_header = rows[0], column is not None or _is_header(rows, labels)
    header, body = fields if has_header else [], rows[has_header:]
    evidence = Evidence(body)
    used = [k for k, field in enumerate(fields) if field or (has_header and any(evidence[k].cells))]
    named = (
        _named_amounts(header, evidence, noun) if column is None else [pick_column(column, header)]
    )
    named = named[1:] if len(named) > 1 and named[0] == used[0] else named
    if not named and len(used) == 3 and not fields[0]:
        used = used[1:]  # the row names of pandas or R
    if len(used) > 2 and len(named) != 1:
        raise InputError(f"line {number}: several columns; name one '{noun}' in a header")
    others = [k for k in used if k not in named] or used
    if not has_header and not _starts_with_costs(rows, used[0], labels):
        others = others[:1]
    vertex = _vertex_column(body, others, header, labels)
    return vertex, (named or [k for k in used if k != vertex] or used)[-1], has_header


def _read_plain(lines: list[str], delimiter: str, width: int, labels: Labels) -> Reals | None:
    """The fast way, for a faultless table of numbers. None leaves it to the way that explains."""
    if not labels.are_integers or len(lines) != len(labels) or not "".join(lines[:1]).strip():
        return None
    fields = [("vertex", np.int64), ("weight", np.float64)][-width:]
    try:
        with warnings.catch_warnings(action="error"):
            table = np.loadtxt(lines, fields, None, delimiter or None, ndmin=1)
    except (ValueError, Warning):
        return None
    ids = labels.find_all(table["vertex"]) if width == 2 else np.arange(len(table))
    weights = np.full(len(labels), np.nan)
    if ids is not None:
        weights[ids] = table["weight"]
    return weights if ((weights >= 0) & (weights < math.inf)).all() else None


def read_weights(
    source: Source,
    labels: Labels,
    encoding: str | None = None,
    noun: str = "weight",
    needed: list[Any] | None = None,
    column: str | None = None,
) -> Reals:
    """A vertex and its weight on each line, or one weight a line in the order of the vertices.

    If only some vertices are `needed`, the others have 0 unless they are listed.
    """
    with open_text(source, encoding) as text:
        table = sniff(text)
        if not table.head:
            raise InputError(f"there is no {noun} in the file")
        text.skip_to(table.head[0][0])
        vertex_column, weight_column, has_header = _find_columns(table.rows, labels, noun, column)
        lines, width = list(text.lines()), len(table.head[0][1])

        def notation_in(rows: list[Row]) -> Notation:
            cells = ((k, row[weight_column]) for k, row in rows if row[weight_column:])
            return notation_of(cells, table.delimiter)

        sampled = notation_in(table.rows[has_header:])
        is_bare = sampled.is_bare and not sampled.doubt
        if (vertex_column, weight_column) == (0, width - 1) and width <= 2 and is_bare:
            plain = _read_plain(lines[has_header:], table.delimiter, width, labels)
            if plain is not None:
                return plain
        comments = Comments(table.are_tags_labels)
        body = list(split_rows(lines, text.line_number, table.delimiter, comments))[has_header:]
        hidden = comments.as_rows(table.delimiter)
        body = sorted(body + [row for row in hidden if find_vertex(row[1][0], labels) is not None])
        weights = np.full(len(labels), np.nan)
        if (notation := notation_in(body)).doubt:
            raise InputError(notation.doubt)
        in_order = vertex_column == weight_column
        if in_order and (len(body) != len(labels) or not labels.are_integers):
            raise InputError(f"expected a vertex and its {noun} on each line")
        for place, (number, fields) in enumerate(body):
            if len(fields) <= max(vertex_column, weight_column) or any(fields[width:]):
                raise InputError(f"line {number}: its columns differ from the first line's")
            name = fields[vertex_column]
            vertex = place if in_order else find_vertex(name, labels)
            if vertex is None:
                raise InputError(f"line {number}: {quote(name)} is not in the graph")
            if not math.isnan(weights[vertex]):
                raise InputError(f"line {number}: a second {noun} for {quote(name)}")
            weights[vertex] = weight = notation.parse(given := fields[weight_column])
            if not 0 <= weight < math.inf:
                raise InputError(
                    f"line {number}: {quote(given)} is not a {noun} (a number, 0 or more)"
                )
        if needed is not None:
            is_spare = np.isnan(weights)
            is_spare[labels.ids_of(needed, noun)] = False
            weights[is_spare] = 0
        if (missing := np.isnan(weights)).any():
            raise InputError(f"no {noun} for vertex {quote(labels.name_of(int(missing.argmax())))}")
        return weights

"""Files of an amount for each vertex: weights, values or demands."""

import math
import re
import warnings
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.source import Source, open_text
from hedom_cy._io.tables.rows import Row, is_number, split_rows
from hedom_cy._io.tables.table import sniff
from hedom_cy._io.vertex_files import find_vertex
from hedom_cy._labels import Labels

COLUMN_NAMES = {
    "weight": ("weight", "cost", "price"),
    "value": ("value", "population", "people"),
    "demand": ("demand", "need"),
}
CURRENCY = re.compile(r"^(?:[A-Z]{0,2}\$|[€£¥₹]|USD|EUR|GBP|CHF) ?| ?(?:[$€£¥₹]|USD|EUR|GBP|CHF)$")
GROUPED = re.compile(r"[1-9]\d{0,2}([,. '\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


def _thousands_mark(rows: list[Row], column: int) -> str | None:
    """As some entry shows beyond doubt: ``1,200.5``, ``1.200.000`` and ``$1,200`` do."""
    for _, fields in rows:
        word = fields[column] if column < len(fields) else ""
        grouped = GROUPED.fullmatch(bare := CURRENCY.sub("", word))
        if grouped and (not is_number(bare) or (word[0] in "$£" and grouped[1] == ",")):
            return grouped[1]
    return None


def _as_number(word: str, thousands: str | None) -> str:
    word = CURRENCY.sub("", word)
    if (grouped := GROUPED.fullmatch(word)) and (grouped[1] == thousands or not is_number(word)):
        return word.replace(grouped[1], "").replace(",", ".")
    return word


def _is_amount(word: str) -> bool:
    return is_number(_as_number(word, None))


def _parse_weight(given: str, thousands: str | None, line_number: int, noun: str) -> float:
    word = _as_number(given, thousands)
    if not is_number(word) or not 0 <= (weight := float(word.replace(",", "."))) < math.inf:
        raise InputError(
            f"line {line_number}: {quote(given)} is not a {noun} (a number, 0 or more)"
        )
    whole, comma, decimals = word.partition(",")
    if comma and len(decimals) == 3 and whole.strip("+0") and thousands != ".":
        raise InputError(
            f"line {line_number}: is the comma in {quote(given)} a decimal mark or for thousands? "
            "Write a point, or no mark"
        )
    return weight


def _holds_vertices(rows: list[Row], column: int, labels: Labels) -> bool:
    found = [find_vertex(fields[column], labels) for _, fields in rows if column < len(fields)]
    return None not in found and len(set(found)) == len(rows)


def _starts_with_costs(rows: list[Row], column: int, labels: Labels) -> bool:
    """Among numbers, a slip in the vertices must not make the two columns change places."""
    known = sum(find_vertex(row[column], labels) is not None for _, row in rows if row[column:])
    return not labels.are_integers or 2 * known < len(rows) - 1


def _find_columns(rows: list[Row], labels: Labels, noun: str) -> tuple[int, int, bool]:
    """The vertex column, the weight column, and whether the first row is a header."""
    number, fields = rows[0]
    used = [k for k, field in enumerate(fields) if field]
    is_header = not any(map(_is_amount, fields)) and find_vertex(fields[used[0]], labels) is None
    named = [k for k in used if is_header and fields[k].lower().startswith(COLUMN_NAMES[noun])]
    named = named[1:] if len(named) > 1 and named[0] == used[0] else named
    if len(used) > 2 and len(named) != 1:
        raise InputError(f"line {number}: several columns; name one '{noun}' in a header")
    others = [k for k in used if k not in named] or used
    if not is_header and not _starts_with_costs(rows, used[0], labels):
        others = others[:1]
    vertex = next((k for k in others if _holds_vertices(rows[is_header:], k, labels)), others[0])
    return vertex, (named or [k for k in used if k != vertex] or used)[-1], is_header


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
) -> Reals:
    """A vertex and its weight on each line, or one weight a line in the order of the vertices.

    If only some vertices are `needed`, the others have 0 unless they are listed.
    """
    with open_text(source, encoding) as text:
        table = sniff(text)
        if not table.head:
            raise InputError(f"there are no {noun}s in the file")
        text.skip_to(table.head[0][0])
        vertex_column, weight_column, has_header = _find_columns(table.rows, labels, noun)
        lines, width = list(text.lines()), len(table.head[0][1])
        if (vertex_column, weight_column) == (0, width - 1) and width <= 2:
            plain = _read_plain(lines[has_header:], table.delimiter, width, labels)
            if plain is not None:
                return plain
        body = list(split_rows(lines, text.line_number, table.delimiter))[has_header:]
        weights = np.full(len(labels), np.nan)
        thousands = _thousands_mark(body, weight_column)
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
            weights[vertex] = _parse_weight(fields[weight_column], thousands, number, noun)
        if needed is not None:
            is_spare = np.isnan(weights)
            is_spare[labels.ids_of(needed, "targets")] = False
            weights[is_spare] = 0
        if (missing := np.isnan(weights)).any():
            raise InputError(f"no {noun} for vertex {quote(labels.name_of(int(missing.argmax())))}")
        return weights

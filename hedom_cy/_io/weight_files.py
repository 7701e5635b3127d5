"""Files of vertex costs."""

import math
import warnings

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.source import Source, open_text
from hedom_cy._io.tables.table import Row, is_number, sniff, split_rows
from hedom_cy._io.vertex_files import find_vertex
from hedom_cy._labels import Labels

WEIGHT_NAMES = ("weight", "cost", "price")


def _parse_weight(word: str, line_number: int) -> float:
    if not is_number(word) or not 0 <= (weight := float(word.replace(",", "."))) < math.inf:
        raise InputError(f"line {line_number}: {quote(word)} is not a weight (a number, 0 or more)")
    whole, comma, decimals = word.partition(",")
    if comma and len(decimals) == 3 and whole.strip("+0"):
        raise InputError(
            f"line {line_number}: is the comma in {quote(word)} a decimal mark or for thousands? "
            "Write a point, or no mark"
        )
    return weight


def _find_columns(row: Row, labels: Labels) -> tuple[int, int, bool]:
    """The vertex column, the weight column, and whether this first row is a header."""
    number, fields = row
    used = [k for k, field in enumerate(fields) if field]
    is_header = not any(map(is_number, fields)) and find_vertex(fields[used[0]], labels) is None
    named = [k for k in used[1:] if is_header and fields[k].lower().startswith(WEIGHT_NAMES)]
    if len(used) > 2 and len(named) != 1:
        raise InputError(f"line {number}: several columns; name one 'weight' in a header")
    return used[0], (named or used)[-1], is_header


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


def read_weights(source: Source, labels: Labels, encoding: str | None = None) -> Reals:
    """A vertex and its weight on each line, or one weight a line in the order of the vertices."""
    with open_text(source, encoding) as text:
        table = sniff(text)
        if not table.sample:
            raise InputError("there are no weights in the file")
        text.skip_to(table.sample[0][0])
        vertex_column, weight_column, has_header = _find_columns(table.sample[0], labels)
        lines, width = list(text.lines()), len(table.sample[0][1])
        if (vertex_column, weight_column) == (0, width - 1) and width <= 2:
            plain = _read_plain(lines[has_header:], table.delimiter, width, labels)
            if plain is not None:
                return plain
        body = list(split_rows(lines, text.line_number, table.delimiter))[has_header:]
        weights = np.full(len(labels), np.nan)
        in_order = vertex_column == weight_column
        if in_order and (len(body) != len(labels) or not labels.are_integers):
            raise InputError("expected a vertex and its weight on each line")
        for place, (number, fields) in enumerate(body):
            if len(fields) <= weight_column or any(fields[width:]):
                raise InputError(f"line {number}: its columns differ from the first line's")
            name = fields[vertex_column]
            vertex = place if in_order else find_vertex(name, labels)
            if vertex is None:
                raise InputError(f"line {number}: {quote(name)} is not in the graph")
            if not math.isnan(weights[vertex]):
                raise InputError(f"line {number}: a second weight for {quote(name)}")
            weights[vertex] = _parse_weight(fields[weight_column], number)
        if (missing := np.isnan(weights)).any():
            raise InputError(f"no weight for vertex {quote(labels.name_of(int(missing.argmax())))}")
        return weights

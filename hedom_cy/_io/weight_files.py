"""Files of vertex costs."""

import math

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.source import Source, open_text
from hedom_cy._io.table import Row, is_number, sniff, split_rows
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


def _split_header(rows: list[Row], labels: Labels) -> tuple[int, int, list[Row]]:
    """The vertex column, the weight column, and the rows under the header if there is one."""
    number, first = rows[0]
    names = [field.lower() for field in first]
    used = [k for k, field in enumerate(first) if field]
    if any(map(is_number, first)) or find_vertex(first[used[0]], labels) is not None:
        body, named = rows, []
    else:
        body, named = rows[1:], [k for k in used[1:] if names[k].startswith(WEIGHT_NAMES)]
    if len(used) > 2 and len(named) != 1:
        raise InputError(f"line {number}: several columns; name one 'weight' in a header")
    return used[0], (named or used)[-1], body


def read_weights(source: Source, labels: Labels, encoding: str | None = None) -> Reals:
    """A vertex and its weight on each line, or one weight a line in the order of the vertices."""
    with open_text(source, encoding) as text:
        table = sniff(text)
        if not table.sample:
            raise InputError("there are no weights in the file")
        text.skip_to(table.sample[0][0])
        rows = list(split_rows(text.lines(), text.line_number, table.delimiter))
        vertex_column, weight_column, body = _split_header(rows, labels)
        weights = np.full(len(labels), np.nan)
        in_order = vertex_column == weight_column
        if in_order and (len(body) != len(labels) or not labels.are_integers):
            raise InputError("expected a vertex and its weight on each line")
        for place, (number, fields) in enumerate(body):
            if len(fields) <= weight_column or any(fields[len(rows[0][1]) :]):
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

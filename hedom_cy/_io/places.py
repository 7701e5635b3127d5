"""Where the vertices lie: from their attributes, or from a file."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.builder import as_reals
from hedom_cy._io.content import Content
from hedom_cy._io.source import Source, open_text
from hedom_cy._io.tables.numbers import Notation, is_number, notation_of
from hedom_cy._io.tables.table import sniff
from hedom_cy._io.vertex_files import find_vertex
from hedom_cy._labels import Labels

AXIS_NAMES = (
    ("x", "y"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("long", "lat"),
    ("longitude", "latitude"),
    ("easting", "northing"),
)
# OSMnx calls its degrees x and y. A city spans fewer of them than this.
WIDEST_CITY = 3


class Places(NamedTuple):
    points: Reals  # (n, 2); NaN for a vertex that has none
    are_degrees: bool


def _find_axes(names: Iterable[str]) -> tuple[int, int, bool] | None:
    plain = [str(name).lower() for name in names]
    for x, y in AXIS_NAMES:
        if x in plain and y in plain:
            return plain.index(x), plain.index(y), y.startswith("lat")
    return None


def _places(points: Reals, are_degrees: bool) -> Places | None:
    known = np.isfinite(points).all(axis=1)
    if not known.any():
        return None
    points[~known] = np.nan
    is_city = np.ptp(points[known], axis=0).max() < WIDEST_CITY
    is_on_earth = (np.abs(points[known]) <= (180, 89)).all()
    return Places(points, bool(is_on_earth and (are_degrees or is_city)))


def places_in(content: Content) -> Places | None:
    if (axes := _find_axes(content.attributes)) is None:
        return None
    columns = list(content.attributes.values())
    return _places(np.column_stack([as_reals(columns[k]) for k in axes[:2]]), axes[2])


def read_places(source: Source, labels: Labels, encoding: str | None) -> Places:
    """A vertex, x and y on each line, or as a header names them. Strangers are passed over."""
    with open_text(source, encoding) as text:
        table = sniff(text)
        if not table.head:
            raise InputError("there are no coordinates in the file")
        number, first = table.head[0]
        has_header = not any(map(is_number, first))
        if (axes := _find_axes(first) if has_header else None) is None and (
            has_header or len(first) != 3
        ):
            raise InputError(
                f"line {number}: expected a vertex, x and y, or a header that names x and y"
            )
        x, y, are_degrees = axes or (1, 2, False)
        name = min({0, 1, 2} - {x, y})
        text.skip_to(number)
        points = np.full((len(labels), 2), np.nan)
        rows = list(table.rows_of(text))[has_header:]
        cells = ((number, cell) for number, row in rows for cell in row[x : x + 1] + row[y : y + 1])
        notation = notation_of(cells, table.delimiter)
        notation = Notation(has_decimal_comma=True) if notation.doubt else notation  # only a map
        for number, fields in rows:
            point = [notation.parse(fields[k]) for k in (x, y) if len(fields) > max(name, x, y)]
            if not point or np.isnan(point).any():
                raise InputError(f"line {number}: {quote(' '.join(fields))} has no two coordinates")
            if (vertex := find_vertex(fields[name], labels)) is not None:
                points[vertex] = point
        if (places := _places(points, are_degrees)) is None:
            raise InputError("none of its vertices is in the graph")
        return places

"""Where the vertices lie: from their attributes, or from a file."""

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.builder import as_reals
from hedom_cy._io.content import Content
from hedom_cy._io.points.axes import find_axes
from hedom_cy._io.points.crs import Crs
from hedom_cy._io.source import Source, open_text
from hedom_cy._io.tables.numbers import Notation, is_number, notation_of
from hedom_cy._io.tables.rows import Row
from hedom_cy._io.tables.table import sniff
from hedom_cy._io.vertex_files import find_vertex
from hedom_cy._labels import Labels

# OSMnx calls its degrees x and y. A city spans fewer of them than this.
WIDEST_CITY = 3


class Places(NamedTuple):
    points: Reals  # (n, 2); NaN for a vertex that has none
    are_degrees: bool
    targets: Reals | None = None  # where they are not the vertices
    crs: str | None = None
    are_real: bool = True  # and not just a view of more dimensions


def _find_axes(names: Iterable[str]) -> tuple[int, int, bool] | None:
    found = find_axes(names)
    return found and (found.columns[0], found.columns[1], bool(found.are_degrees))


def _places(points: Reals, are_degrees: bool) -> Places | None:
    known = np.isfinite(points).all(axis=1)
    if not known.any():
        return None
    points[~known] = np.nan
    is_city = np.ptp(points[known], axis=0).max() < WIDEST_CITY
    is_city &= np.abs(points[known]).max() > WIDEST_CITY  # and not a drawing around the origin
    is_on_earth = (np.abs(points[known]) <= (180, 90)).all()
    return Places(points, bool(is_on_earth and (are_degrees or is_city)))


def _flat(content: Content, some: Reals) -> Reals:
    """In space from above, and in more dimensions along the two principal axes of the points."""
    points = content.points
    assert points is not None
    if content.metric == "cosine":
        points, some = (one / np.linalg.norm(one, axis=1)[:, None] for one in (points, some))
    if some.shape[1] <= 2 + (content.metric == "euclidean") or not len(points):
        return np.pad(some[:, :2], [(0, 0), (0, max(0, 2 - some.shape[1]))])
    axes = np.linalg.eigh(np.cov(points.T, bias=True))[1][:, :-3:-1]
    return np.asarray(some @ axes)


def places_in(content: Content) -> Places | None:
    if content.points is not None and not content.sparse:
        points, are_degrees = _flat(content, content.points), content.metric == "haversine"
        are_degrees |= content.crs is not None and Crs(content.crs).degrees_per_unit > 0
        are_real = content.points.shape[1] == 2 or (
            content.points.shape[1] == 3 and not content.crs
        )
        places = Places(
            points, are_degrees, None, content.crs, are_real and content.metric != "cosine"
        )
        return (
            places
            if content.sites is None
            else places._replace(points=_flat(content, content.sites), targets=points)
        )
    if content.has_sides:
        return _of_sides(
            _in_attributes(content.attributes), _in_attributes(content.target_attributes), content
        )
    return _in_attributes(content.attributes)


def _of_sides(sites: Places | None, targets: Places | None, content: Content) -> Places | None:
    """One side may have none."""
    if (known := sites or targets) is None:
        return None
    sides = (sites, content.labels), (targets, content.target_labels)
    points = [
        np.full((len(labels), 2), np.nan) if one is None else one.points for one, labels in sides
    ]
    return Places(points[0], known.are_degrees, points[1])


def places_by_label(coordinates: Mapping[Any, Any], content: Content) -> Places:
    """Take the x and y of each label from a mapping."""

    def of(labels: Labels) -> Places | None:
        try:
            points = np.array([coordinates.get(one, (np.nan, np.nan)) for one in labels.all], float)
            return _places(points.reshape(len(labels), 2), are_degrees=False)
        except (TypeError, ValueError):
            raise InputError("coordinates must map each vertex to its x and y") from None

    places = of(content.labels)
    if (
        places := _of_sides(places, of(content.target_labels), content)
        if content.has_sides
        else places
    ) is None:
        raise InputError("the coordinates name none of the graph's vertices")
    return places


def _in_attributes(attributes: Mapping[str, Any]) -> Places | None:
    if (axes := _find_axes(attributes)) is None:
        return None
    columns = list(attributes.values())
    return _places(np.column_stack([as_reals(columns[k]) for k in axes[:2]]), axes[2])


def _located(rows: list[Row], columns: list[int], points: Reals, labels: Labels) -> Reals:
    """The points of these vertices, by the column that names most of them. NaN for the others."""
    found = [[find_vertex(fields[k], labels) for _, fields in rows] for k in columns]
    located = np.full((len(labels), 2), np.nan)
    for vertex, point in zip(
        max(found, key=lambda ids: len(set(ids) - {None})), points, strict=True
    ):
        if vertex is not None:
            located[vertex] = point
    return located


def _read_points(source: Source, encoding: str | None) -> tuple[list[Row], list[int], Reals, bool]:
    """Its rows, the columns that may name them, their points, and whether those are degrees."""
    with open_text(source, encoding) as text:
        table = sniff(text)
        if not table.head:
            raise InputError("there are no coordinates in the file")
        number, first = table.head[0]
        has_header = not any(map(is_number, first))
        axes = _find_axes(first) if has_header else None
        if axes is None and (has_header or len(first) != 3):
            raise InputError(
                f"line {number}: expected a vertex, x and y, or a header that names x and y"
            )
        x, y, are_degrees = axes or (1, 2, False)
        text.skip_to(number)
        rows, points = list(table.rows_of(text))[has_header:], []
        cells = ((number, cell) for number, row in rows for cell in row[x : x + 1] + row[y : y + 1])
        notation = notation_of(cells, table.delimiter)
        notation = Notation(has_decimal_comma=True) if notation.doubt else notation  # only a map
        for number, fields in rows:
            points.append([notation.parse(fields[k]) for k in (x, y) if len(fields) > max(2, x, y)])
            if not points[-1] or np.isnan(points[-1]).any():
                raise InputError(f"line {number}: {quote(' '.join(fields))} has no two coordinates")
        width = min((len(fields) for _, fields in rows), default=3)
        return (
            rows,
            [k for k in range(width) if k not in (x, y)],
            np.reshape(points, (-1, 2)),
            are_degrees,
        )


def read_places(sources: list[Source], content: Content, encoding: str | None) -> Places:
    """A vertex, x and y on each line, or as a header names them. Strangers are passed over."""
    files = [_read_points(source, encoding) for source in sources]

    def of(labels: Labels) -> Reals:
        """From the file that has most of them first, since two sides may share labels."""
        each = sorted(
            (_located(*file[:3], labels) for file in files), key=lambda one: np.isnan(one).sum()
        )
        return reduce(lambda known, more: np.where(np.isnan(known), more, known), each)

    if (places := _places(of(content.labels), any(file[3] for file in files))) is None:
        raise InputError("the coordinates name none of the graph's vertices")
    return places._replace(targets=of(content.target_labels)) if content.has_sides else places

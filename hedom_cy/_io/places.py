"""Where the vertices lie: from their attributes, or from a file."""

from collections.abc import Mapping
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError
from hedom_cy._io.builder import as_reals
from hedom_cy._io.findings import Findings
from hedom_cy._io.points.crs import Crs
from hedom_cy._io.source import Source, open_text
from hedom_cy._io.tables.axes import Axes, find_axes
from hedom_cy._io.tables.table import GAP, Words
from hedom_cy._io.text.headers import numeric_table
from hedom_cy._io.text.sample import sniff
from hedom_cy._io.vertex_files import Lookup
from hedom_cy._labels import Labels
from hedom_cy._model import Model, Points

# OSMnx calls its degrees x and y. A city spans fewer of them than this.
WIDEST_CITY = 3


class Places(NamedTuple):
    points: Reals  # (n, 2); NaN for a vertex that has none
    are_degrees: bool
    targets: Reals | None = None  # where they are not the vertices
    crs: str | None = None
    are_real: bool = True  # and not just a view of more dimensions
    # The same in the CRS of the input, where these are the degrees that it was measured in.
    projected: "Places | None" = None


def _places(points: Reals, are_degrees: bool) -> Places | None:
    known = np.isfinite(points).all(axis=1)
    if not known.any():
        return None
    points[~known] = np.nan
    is_city = np.ptp(points[known], axis=0).max() < WIDEST_CITY
    is_city &= np.abs(points[known]).max() > WIDEST_CITY  # and not a drawing around the origin
    is_on_earth = (np.abs(points[known]) <= (180, 90)).all()
    return Places(points, bool(is_on_earth and (are_degrees or is_city)))


def _flat(model: Points, some: Reals) -> Reals:
    """In space from above, and in more dimensions along the two principal axes of the points."""
    points = model.points
    if model.metric == "cosine":
        points, some = (one / np.linalg.norm(one, axis=1)[:, None] for one in (points, some))
    if some.shape[1] <= 2 + (model.metric == "euclidean") or not len(points):
        return np.pad(some[:, :2], [(0, 0), (0, max(0, 2 - some.shape[1]))])
    axes = np.linalg.eigh(np.cov(points.T, bias=True))[1][:, :-3:-1]
    return np.asarray(some @ axes)


def _of_points(model: Points) -> Places:
    clouds = [_flat(model, one) for one in (model.points, model.sites) if one is not None]
    width, are_degrees = model.points.shape[1], model.metric == "haversine"
    are_degrees |= model.crs is not None and Crs(model.crs).degrees_per_unit > 0
    are_real = (width == 2 or (width == 3 and not model.crs)) and model.metric != "cosine"
    places = Places(
        clouds[-1], are_degrees, clouds[0] if model.has_sides else None, model.crs, are_real
    )
    if not model.projected:
        return places
    targets = model.projected[0] if model.has_sides else None
    return places._replace(
        crs="EPSG:4326", projected=Places(model.projected[-1], False, targets, model.crs)
    )


def places_in(model: Model) -> Places | None:
    if isinstance(model, Points) and not model.sparse:
        return _of_points(model)
    places = _in_attributes(model.vertices.attributes)
    if model.has_sides:
        return _of_sides(places, _in_attributes(model.targets.attributes), model)
    return places


def _of_sides(sites: Places | None, targets: Places | None, model: Model) -> Places | None:
    """One side may have none."""
    if (known := sites or targets) is None:
        return None
    sides = (sites, model.labels), (targets, model.targets.labels)
    points = [
        np.full((len(labels), 2), np.nan) if one is None else one.points for one, labels in sides
    ]
    return Places(points[0], known.are_degrees, points[1])


def places_by_label(coordinates: Mapping[Any, Any], model: Model) -> Places:
    """Take the x and y of each label from a mapping."""

    def of(labels: Labels) -> Places | None:
        try:
            points = np.array([coordinates.get(one, (np.nan, np.nan)) for one in labels.all], float)
            return _places(points.reshape(len(labels), 2), are_degrees=False)
        except (TypeError, ValueError):
            raise InputError("coordinates must map each vertex to its x and y") from None

    places = of(model.labels)
    if (
        places := _of_sides(places, of(model.targets.labels), model) if model.has_sides else places
    ) is None:
        raise InputError("the coordinates name none of the graph's vertices")
    return places


def _in_attributes(attributes: Mapping[str, Any]) -> Places | None:
    if (axes := find_axes(attributes)) is None:
        return None
    columns = list(attributes.values())
    points = np.column_stack([as_reals(columns[k]) for k in axes.columns[:2]])
    return _places(points, axes.are_degrees)


class _Gazetteer(NamedTuple):
    """A file of coordinates."""

    names: list[Words]  # the columns that may name the rows
    points: Reals
    are_degrees: bool

    def located(self, labels: Labels) -> Reals:
        """Go by the column that names most of these vertices. The others get NaN."""
        lookup, located = Lookup(labels), np.full((len(labels) + 1, 2), np.nan)
        found = (
            np.append(lookup.ids(list(words)), GAP)[codes[:, 0]] for codes, words in self.names
        )
        located[max(found, key=lambda ids: len(np.unique(ids[ids != GAP])))] = self.points
        return located[:-1]


def _read_gazetteer(source: Source, encoding: str | None) -> _Gazetteer:
    with open_text(source, Findings(), encoding) as text:
        table = numeric_table(sniff(text, may_be_edges=False), None, False, "coordinates")
        axes = find_axes(table.header) or Axes([1, 2])
        if table.width < 3 or (not find_axes(table.header) and (table.header or table.width > 3)):
            raise InputError(
                "expected a vertex, x and y on each line, or a header that names x and y"
            )
        plane = tuple(axes.columns[:2])
        others = [(k,) for k in range(table.width) if k not in plane]
        table.load(others, [plane])
        points = table.numbers(plane).checked()
        return _Gazetteer(list(map(table.words, others)), points, axes.are_degrees)


def read_places(sources: list[Source], model: Model, encoding: str | None) -> Places:
    """A vertex, x and y on each line, or as a header names them. Strangers are passed over."""
    files = [_read_gazetteer(source, encoding) for source in sources]

    def of(labels: Labels) -> Reals:
        """From the file that has most of them first, since two sides may share labels."""
        each = sorted((file.located(labels) for file in files), key=lambda one: np.isnan(one).sum())
        return reduce(lambda known, more: np.where(np.isnan(known), more, known), each)

    if (places := _places(of(model.labels), any(file.are_degrees for file in files))) is None:
        raise InputError("the coordinates name none of the graph's vertices")
    return places._replace(targets=of(model.targets.labels)) if model.has_sides else places

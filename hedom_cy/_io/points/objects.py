"""Points in arrays, sparse matrices, data frames, Arrow tables and GeoDataFrames."""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from hedom_cy._core.floats import as_meant
from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content
from hedom_cy._io.objects import frames
from hedom_cy._io.objects.libraries import library_of
from hedom_cy._io.objects.matrices import checked_coordinates
from hedom_cy._io.objects.pairs import ids_below
from hedom_cy._io.points import layers, vectors
from hedom_cy._io.points.axes import Axes, doubt_unnamed, find_axes
from hedom_cy._io.points.cloud import Cloud, content_of
from hedom_cy._io.tables import names
from hedom_cy._io.tables.layout import pick_column
from hedom_cy._labels import Labels
from hedom_cy._limits import MOST_VERTICES, require_size

# With more coordinates than a place has, they are measurements, and stand for no decimals.
MOST_DECIMAL_AXES = 3


def _widened(array: Any) -> Reals:
    if array.dtype.kind in "iu" and (is_long := (array > 2**53) | (array < -(2**53))).any():
        rounded = (int(one) for one in array[is_long] if int(one) != int(float(one)))
        if (first := next(rounded, None)) is not None:
            warnings.warn(
                f"the coordinate {first} has more digits than a double, and moves by up to "
                f"{math.ulp(first) / 2:g}; subtract an origin from all to keep them exact",
                stacklevel=2,
            )
    is_place = array.ndim < 2 or array.shape[1] <= MOST_DECIMAL_AXES
    return as_meant(array) if is_place else np.array(array, np.float64, order="C")


def _other_columns(frame: Any, taken: Sequence[int]) -> dict[str, Any]:
    others = sorted(set(range(len(frame.columns))) - set(taken))
    return {str(frame.columns[k]): frames.as_array(frames.column(frame, k)).copy() for k in others}


def _row_labels(frame: Any, first: int) -> tuple[Labels, list[str]]:
    """Return them, and a warning if its index cannot serve."""
    numbers = Labels(range(first, first + len(frame)))
    try:
        return numbers if frames.row_names(frame) is None else frames.row_labels(frame), []
    except InputError as repeat:
        return numbers, [f"{repeat}, so the points go by the numbers of their rows, from {first}"]


def _from_geometry(frame: Any) -> Cloud:
    labels, doubts = _row_labels(frame, 0)
    attributes = {}
    if hasattr(frame, "columns"):
        attributes = _other_columns(frame, np.flatnonzero(frame.dtypes == "geometry").tolist())
    cloud = layers.of_shapes(np.array(frame.geometry.array), frame.geometry.crs, labels, attributes)
    cloud.warnings += doubts
    return cloud


def _frame_axes(frame: Any, wanted: Sequence[str | int] | None) -> Axes:
    header = list(map(str, frame.columns))
    places = (
        list(range(len(header))) if wanted is None else [pick_column(k, header) for k in wanted]
    )
    if max(places, default=-1) >= len(header) or len(set(places)) < len(places):
        raise InputError(f"columns must name different ones of the {len(header)} columns")
    named = find_axes(
        (header[k] for k in places),
        lambda k: frames.as_array(frames.column(frame, places[k])).dtype.kind in "iuf",
    )
    if named and (wanted is None or len(named.columns) == len(places)):
        return named._replace(columns=[places[k] for k in named.columns])
    ids = [k for k in places if names.is_id_name(header[k]) and wanted is None]
    doubt = (
        f"the column {quote(header[ids[0]])} was taken as an id, and not as an axis" if ids else ""
    )
    return Axes([k for k in places if k not in ids], None, doubt)


def from_frame(
    frame: Any, wanted: Sequence[str | int] | None, first_label: int, advice: str
) -> Cloud:
    """`advice` says how to settle a doubt about the axes."""
    axes, are_degrees, doubt = _frame_axes(frame, wanted)
    titles = [str(frame.columns[k]) for k in axes]
    columns = [
        frames.as_numbers(frames.column(frame, k), f"the column {quote(title)}", _widened, "biuf")
        for k, title in zip(axes, titles, strict=True)
    ]
    if not columns:
        raise InputError("no column holds coordinates")
    labels, doubts = _row_labels(frame, first_label)
    cloud = Cloud(np.column_stack(columns), labels, _other_columns(frame, axes), are_degrees)
    cloud.drop_unlocated()
    if are_degrees is None:
        cloud.axes = titles
        doubt = doubt or ("" if wanted else doubt_unnamed(titles, cloud.coordinates))
    cloud.warnings += doubts + [f"{doubt}; {advice}"] * bool(doubt)
    return cloud


def _from_sparse(matrix: Any, noun: str) -> Cloud:
    require_size(matrix.shape[0], 0)
    if matrix.shape[-1] > MOST_VERTICES:
        raise InputError(f"more axes than the limit of {MOST_VERTICES:,}")
    matrix = checked_coordinates(matrix)
    rows, axes = ids_below(matrix.row, matrix.shape[0]), ids_below(matrix.col, matrix.shape[1])
    values = frames.as_numbers(matrix.data, f"a matrix of {noun}s", np.asarray, "biuf")
    values = _widened(values) if matrix.shape[1] <= MOST_DECIMAL_AXES else values.astype(float)
    order, cloud = np.lexsort((axes, rows)), Cloud.numbered(np.empty((matrix.shape[0], 0)), 0)
    cloud.sparse = vectors.from_entries(matrix.shape, rows[order], axes[order], values[order])
    return cloud


def from_array(array: Any, noun: str) -> Cloud:
    coordinates = frames.as_numbers(array, f"an array of {noun}s", _widened, "biuf")
    if (shape := coordinates.shape)[1:] in ((), (0,)) or len(shape) > 2:
        raise InputError(f"{noun}s must have the shape (n, d), not {shape}")
    return Cloud.numbered(coordinates, 0)


def _cloud_of(source: Any, noun: str) -> Cloud:
    frames.refuse_files(source, "points")
    cloud = layers.of_geoarrow(source, 0) if frames.is_arrow(source) else None
    if hasattr(type(source), "geom_type") and hasattr(source, "index"):
        cloud = _from_geometry(source)
    if cloud is not None:
        cloud.warnings += cloud.notes  # an object has no line that says what was read
        return cloud
    if frames.is_frame(source := frames.adapted(source)):
        return from_frame(source, None, 0, "pass just the coordinates, as an array if need be")
    if library_of(source) == "scipy" and source.shape[1:] != (0,):
        return _from_sparse(source, noun)
    return from_array(source, noun)


def from_points(points: Any, sites: Any, metric: str | None) -> Content:
    clouds = _cloud_of(points, "point"), None if sites is None else _cloud_of(sites, "site")
    return content_of(*clouds, metric)

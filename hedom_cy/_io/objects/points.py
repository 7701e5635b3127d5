"""Points in arrays, data frames and GeoDataFrames. GeoPandas is known by what its objects have."""

import math
import warnings
from typing import Any

import numpy as np

from hedom_cy._core.floats import as_meant
from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content
from hedom_cy._io.objects import frames
from hedom_cy._io.objects.libraries import library_of
from hedom_cy._io.points import Cloud, content_of, find_axes
from hedom_cy._labels import Labels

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


def _other_columns(frame: Any, axes: list[int]) -> dict[str, Any]:
    """Those with numbers, which may serve as costs, values or demands."""
    columns = (
        (name, frames.column(frame, k)) for k, name in enumerate(frame.columns) if k not in axes
    )
    return {
        str(name): np.array(one) for name, one in columns if np.asarray(one).dtype.kind in "iufb"
    }


def _from_geometry(frame: Any, noun: str) -> Cloud:
    labels, shapes = frames.row_labels(frame), frame.geometry
    if (odd := np.asarray((shapes.geom_type != "Point") | shapes.is_empty)).any():
        kind, name = shapes.geom_type.iloc[odd.argmax()], labels.name_of(int(odd.argmax()))
        has = (
            f"a {kind}, not a point; take centroids"
            if isinstance(kind, str) and kind != "Point"
            else "missing"
        )
        raise InputError(f"the geometry of {noun} {quote(name)} is {has}")
    attributes = _other_columns(frame, []) if hasattr(frame, "columns") else {}
    are_degrees = None if shapes.crs is None else bool(shapes.crs.is_geographic)
    return Cloud(np.column_stack([shapes.x, shapes.y]), labels, attributes, are_degrees, shapes.crs)


def _from_frame(frame: Any) -> Cloud:
    axes, are_degrees = find_axes(frame.columns) or (list(range(len(frame.columns))), None)
    columns = [
        frames.as_numbers(
            frames.column(frame, k), f"the column {quote(frame.columns[k])}", _widened
        )
        for k in axes
    ]
    coordinates = np.column_stack(columns) if columns else np.empty((len(frame), 0))
    names = list(map(str, frame.columns)) if are_degrees is None else None
    return Cloud(
        coordinates, frames.row_labels(frame), _other_columns(frame, axes), are_degrees, axes=names
    )


def cloud_of(source: Any, noun: str) -> Cloud:
    frames.refuse_files(source, "points")
    if hasattr(type(source), "geom_type") and hasattr(source, "index"):
        return _from_geometry(source, noun)
    if frames.is_frame(source):
        cloud = _from_frame(source)
    else:
        source = source.toarray() if library_of(source) == "scipy" else source
        coordinates = frames.as_numbers(source, f"an array of {noun}s", _widened)
        cloud = Cloud(coordinates, Labels(range(len(np.atleast_1d(coordinates)))))
    if (shape := cloud.coordinates.shape)[1:] in ((), (0,)) or len(shape) > 2:
        raise InputError(f"{noun}s must have the shape (n, d), not {shape}")
    return cloud


def from_points(points: Any, sites: Any, metric: str | None) -> Content:
    return content_of(
        cloud_of(points, "point"), None if sites is None else cloud_of(sites, "site"), metric
    )

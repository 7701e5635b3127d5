"""Geometries with a CRS: in GeoPackages, shapefiles, GeoParquet and GeoDataFrames."""

import json
import warnings
from typing import Any

import numpy as np

from hedom_cy._errors import InputError, brief, counted, import_extra, quote
from hedom_cy._io.points.cloud import Cloud
from hedom_cy._io.points.crs import Crs
from hedom_cy._labels import Labels


def note_shapes(count: int) -> list[str]:
    some = counted(count, "line or polygon stands", "lines or polygons stand")
    return [f"{some} for a point on each"] * bool(count)


def of_shapes(shapes: Any, crs: Any, labels: Labels, attributes: dict[str, Any]) -> Cloud:
    """`shapes` is an array of Shapely's geometries, or of WKB."""
    shapely = import_extra("shapely", "geo", "a layer of geometries")
    try:
        if any(isinstance(one, bytes) for one in shapes):
            shapes = shapely.from_wkb(shapes)
        shapes = np.where(shapely.is_empty(shapes), None, shapes)
        is_shape = shapely.get_type_id(shapes) > 0
        shapes[is_shape] = shapely.point_on_surface(shapes[is_shape])
    except (shapely.errors.ShapelyError, NotImplementedError) as error:
        raise InputError(f"a geometry cannot be read ({brief(error)})") from None
    cloud = Cloud(
        np.column_stack([shapely.get_x(shapes), shapely.get_y(shapes)]), labels, attributes
    )
    heights = shapely.get_z(shapes[cloud.drop_unlocated()])
    cloud.take_crs(None if crs is None else Crs(crs), heights)
    cloud.notes += note_shapes(int(is_shape.sum()))
    return cloud


def read_layer(source: str | bytes, layer: str | None, encoding: str | None) -> Cloud:
    """Read the only layer with geometries, or the one that is named, from a path or from bytes."""
    pyogrio = import_extra("pyogrio", "geo", "a GIS file")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*(non conformant file extension|Measured)")
            layers = [name for name, kind in pyogrio.list_layers(source) if kind]
            if layer not in layers if layer else len(layers) != 1:
                known = f"its layers are {quote(', '.join(layers))}; name one with --sheet"
                raise InputError(known if layers else "it has no layer with geometries")
            layer = layer or layers[0]
            about, _, shapes, columns = pyogrio.raw.read(source, layer=layer, encoding=encoding)
    except (RuntimeError, UnicodeError) as error:  # pyogrio's own are RuntimeErrors
        raise InputError(f"not a GIS file that can be read ({brief(error)})") from None
    attributes = dict(zip(about["fields"].tolist(), columns, strict=True))
    cloud = of_shapes(shapes, about["crs"], Labels(range(1, len(shapes) + 1)), attributes)
    cloud.notes.insert(0, f"from the layer {quote(layer)}")
    return cloud


def of_geoarrow(table: Any, first_label: int) -> Cloud | None:
    """Read an Arrow table that has GeoParquet's metadata. Return None if it has none."""
    if b"geo" not in (table.schema.metadata or {}):
        return None
    try:
        about = json.loads(table.schema.metadata[b"geo"])
        name = about["primary_column"]
        column, geometries = about["columns"][name], table[name]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"not valid GeoParquet: {brief(error)}") from None
    if (encoding := column.get("encoding")) == "point":
        shapely = import_extra("shapely", "geo", "GeoParquet")
        shapes = shapely.points(*(one.to_numpy() for one in geometries.flatten()))
    elif encoding == "WKB":
        shapes = np.array(geometries.to_pylist(), object)
    else:
        raise InputError(f"geometries in the encoding {quote(encoding)} are not read; use WKB")
    others = (one for one in table.column_names if one not in about["columns"])
    attributes = {one: table[one].to_numpy() for one in others}
    labels = Labels(range(first_label, first_label + len(table)))
    return of_shapes(shapes, column.get("crs", "CRS84"), labels, attributes)

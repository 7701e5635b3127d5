"""A plan as the bytes of a file: CSV, GeoJSON or a GeoPackage."""

import json
import math
import os
import tempfile
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._core.sums import EXACT_SUM_LIMIT
from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, import_extra, option, require_extra
from hedom_cy._io.answers import format_csv
from hedom_cy._io.places import Places
from hedom_cy._io.points.crs import Crs
from hedom_cy._plan.service import Service, Table
from hedom_cy._plan.suffixes import suffix_of

# A GeoPackage has columns of its own under these names.
RESERVED_NAMES = ("fid", "geom", "role")
WKB_POINT = np.dtype([("order", "u1"), ("type", "<u4"), ("xy", "<f8", 2)])


class Layer(NamedTuple):
    table: Table
    points: Reals  # NaN for what has no place


def how_to_locate() -> str:
    return f"give points, or vertices with the attributes x and y, or {option('coordinates')}"


def require_writable(path: str, places: Places | None) -> None:
    """Refuse, before any search, a GIS file that could not be written."""
    if not (suffix := suffix_of(path)):
        return
    if places is None or not places.are_real:
        raise InputError(f"{path}: a GIS layer needs coordinates; {how_to_locate()}")
    if suffix == ".gpkg":
        require_extra("pyogrio", "geo", "a GeoPackage")
    if places.crs is not None:
        Crs(places.crs)  # one that is not the usual needs its extra


def _plain(value: Any) -> Any:
    """Return it as a number, a truth value, text or None."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        return None if np.isnat(value) else str(value)
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if isinstance(value, int) and abs(value) < 2**63:
        return value
    text = json.dumps(value, default=str) if isinstance(value, dict | list) else str(value)
    return text.encode(errors="backslashreplace").decode().replace("\0", "\\0")


def _column(values: Any) -> list[Any]:
    """All of one type, but for gaps. Floats that are all whole were integers in a file of text."""
    is_quick = isinstance(values, np.ndarray) and values.dtype.kind in "biuf"
    values = values.tolist() if is_quick else values
    if set(map(type, values)) == {bool}:
        return list(values)
    cells = list(map(_plain, values))
    kinds = set(map(type, cells)) - {type(None)}
    if str in kinds or (bool in kinds and len(kinds) > 1):
        return [None if one is None else str(one) for one in cells]
    if float in kinds:
        are_whole = all(
            one is None or (one % 1 == 0 and abs(one) < EXACT_SUM_LIMIT) for one in cells
        )
        return [None if one is None else int(one) if are_whole else float(one) for one in cells]
    return cells


def _layer(table: Table, attributes: Mapping[Any, Any], ids: Ids, points: Reals) -> Layer:
    """The input's columns follow ours. One whose name is taken gets `_input` after it."""
    columns, taken = {name: _column(one) for name, one in table.items()}, {*table, *RESERVED_NAMES}
    for key, values in attributes.items():
        name = _plain(str(key)) or "label"
        while name.lower() in taken:
            name += "_input"
        taken.add(name.lower())
        columns[name] = _column(
            values[ids] if isinstance(values, np.ndarray) else [values[k] for k in ids.tolist()]
        )
    return Layer(columns, points[ids])


def _layers(service: Service, places: Places, has_targets: bool) -> dict[str, Layer]:
    model = service.problem.graph._model
    layers = {
        "sites": _layer(
            service.site_table(), model.vertices.attributes, service.site_ids, places.points
        )
    }
    if has_targets:
        attributes = model.targets.attributes
        points = places.points if places.targets is None else places.targets
        layers["targets"] = _layer(service.target_table(), attributes, service.target_ids, points)
    return layers


def _as_geojson(layers: dict[str, Layer], crs: Crs | None) -> bytes:
    features = []
    for name, (table, points) in layers.items():
        points = points if crs is None else crs.in_degrees(points)
        rows = zip(
            np.isfinite(points.sum(axis=1)).tolist(), points.tolist(), *table.values(), strict=True
        )
        for is_located, point, *cells in rows:
            geometry = {"type": "Point", "coordinates": point} if is_located else None
            properties = {"role": name.removesuffix("s")} | dict(zip(table, cells, strict=True))
            feature = {"type": "Feature", "geometry": geometry, "properties": properties}
            features.append(json.dumps(feature, ensure_ascii=False))
    if crs is None:
        warnings.warn(
            "the coordinates have no CRS, so the GeoJSON holds them as they are, and not as "
            "longitudes and latitudes",
            stacklevel=4,
        )
    opening = '{"type": "FeatureCollection", ' + '"crs": null, ' * (crs is None) + '"features": [\n'
    return (opening + ",\n".join(features) + "\n]}\n").encode()


def _field(cells: list[Any]) -> tuple[Any, Any]:
    """Return a column as an array, and a mask of its gaps."""
    is_gap, kinds = np.array([one is None for one in cells], bool), set(map(type, cells))
    for kind in (bool, int, float):
        if kind in kinds:
            return np.array([one or 0 for one in cells], np.int64 if kind is int else kind), is_gap
    return np.array(cells, object), is_gap


def _as_geopackage(layers: dict[str, Layer], crs: Crs | None) -> bytes:
    raw = import_extra("pyogrio.raw", "geo", "a GeoPackage")
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        path = os.path.join(folder, "plan.gpkg")
        for name, (table, points) in layers.items():
            records = np.ones(len(points), WKB_POINT)
            records["xy"] = points / ((crs and crs.degrees_per_unit) or 1)
            shapes = np.array(records.view(f"V{WKB_POINT.itemsize}").tolist(), object)
            shapes[np.isnan(points[:, 0])] = None
            fields, gaps = zip(*map(_field, table.values()), strict=True)
            options = {"layer": name, "geometry_type": "Point", "crs": crs and crs.definition}
            try:
                raw.write(path, shapes, fields, list(table), gaps, driver="GPKG", **options)
            except RuntimeError as error:  # pyogrio's own are
                raise OSError(None, f"cannot write the layer {name}: {error}") from None
        with open(path, "rb") as file:
            return file.read()


def _as_csv(service: Service) -> bytes:
    """The dominator and its distance are empty for a target that is out of reach."""
    table, noun = service.target_table(), "similarity" if service.is_similarity else "distance"
    header = "target", "dominator", noun, "site", f"site_{noun}", "value", "served"
    rows = (
        (target, site if is_near else None, far if is_near else None, site, far, value, served)
        for target, site, far, value, served, is_near in zip(
            *table.values(), service.is_in_reach.tolist(), strict=True
        )
    )
    return format_csv([header, *rows])


def rendered(path: str, service: Service, places: Places | None, is_answer: bool = False) -> bytes:
    """As an answer, GeoJSON holds the sites alone."""
    if not (suffix := suffix_of(path)):
        return _as_csv(service)
    assert places is not None
    places = places.projected or places
    layers = _layers(service, places, has_targets=suffix == ".gpkg" or not is_answer)
    crs = Crs(places.crs or "EPSG:4326") if places.crs or places.are_degrees else None
    return _as_geopackage(layers, crs) if suffix == ".gpkg" else _as_geojson(layers, crs)

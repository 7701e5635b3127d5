"""GeoJSON, which needs no extra unless it names a CRS of its own."""

import json
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, brief
from hedom_cy._io.builder import as_real
from hedom_cy._io.findings import Findings
from hedom_cy._io.points.crs import Crs, definition_of
from hedom_cy._io.points.layers import in_crs, note_shapes
from hedom_cy._io.points.rows import Located
from hedom_cy._io.tables.frames import FrameTable
from hedom_cy._model import Shapes

NOWHERE = (np.nan, np.nan, np.nan)


def _line(positions: list[Any]) -> Reals:
    return np.array([one[:2] for one in positions], float).reshape(-1, 2)


def _on_line(line: Reals) -> tuple[float, Any]:
    """Return its length, and the point halfway along it."""
    along = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    return along[-1], [np.interp(along[-1] / 2, along, axis) for axis in line.T]


def _in_polygon(rings: list[Reals]) -> tuple[float, Any]:
    """Return the widest stretch inside it along a line halfway up, and the middle of that."""
    level = rings[0][:, 1].min() / 2 + rings[0][:, 1].max() / 2
    tails, heads = np.concatenate(rings), np.concatenate([np.roll(one, -1, 0) for one in rings])
    crosses = (tails[:, 1] > level) != (heads[:, 1] > level)
    (x, y), (dx, dy) = tails[crosses].T, (heads - tails)[crosses].T
    stretches = np.sort(x + (level - y) * dx / dy).reshape(-1, 2)
    if not len(stretches):
        return 0, rings[0][0]
    west, east = stretches[np.diff(stretches).argmax()]
    return east - west, [west / 2 + east / 2, level]


def _parts(shape: Any) -> list[tuple[float, Any]]:
    """Return the size of each part of a geometry, and a point on it."""
    kind = shape["type"]
    if kind == "GeometryCollection":
        return [part for one in shape["geometries"] for part in _parts(one)]
    parts = filter(None, shape["coordinates"] if "Multi" in kind else [shape["coordinates"]])
    if kind.endswith("Polygon"):
        return [_in_polygon(list(map(_line, rings))) for rings in parts]
    if kind.endswith("LineString"):
        return [_on_line(_line(positions)) for positions in parts]
    if not kind.endswith("Point"):
        raise ValueError(f"there is no geometry of the type {kind}")
    return [(0, position) for position in parts]


def _position(shape: Any) -> list[float]:
    if shape and shape["type"] == "Point" and len(found := shape["coordinates"]) == 2:
        return [as_real(found[0]), as_real(found[1]), np.nan]
    parts = _parts(shape) if shape else []
    found = max(parts, key=lambda part: part[0])[1] if parts else NOWHERE
    if len(found) < 2:
        raise ValueError("a position has fewer than two numbers")
    return [*map(as_real, found), np.nan][:3]


def _crs_of(document: dict[str, Any]) -> Crs | None:
    """With no such member it is in degrees, and with a null one unknown."""
    crs = document.get("crs", "CRS84")
    if isinstance(crs, dict):
        said = crs.get("properties") or {}
        crs = f"EPSG:{said['code']}" if "code" in said else said.get("name", said.get("href", "?"))
    return None if crs is None else Crs(str(crs))


def read(text: str, findings: Findings) -> tuple[FrameTable, Located]:
    place = ""
    try:
        document = json.loads(text)
        features, positions, records = document.get("features", [document]), [], []
        for number, feature in enumerate(features, 1):
            place = f"feature {number}: "
            positions.append(_position(feature["geometry"]))
            own = {"id": feature["id"]} if "id" in feature else {}
            records.append(own | (feature.get("properties") or {}))
        place = ""
        n_shapes = sum((one["geometry"] or {}).get("type", "Point") != "Point" for one in features)
        crs = _crs_of(document)
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
        OverflowError,
    ) as error:
        raise InputError(f"{place}not valid GeoJSON: {brief(error)}") from None
    located = np.reshape(positions, (-1, 3))
    keys = dict.fromkeys(key for record in records for key in record)
    columns = {key: [record.get(key) for record in records] for key in keys}
    note_shapes(n_shapes, findings)
    table = FrameTable.of_columns(columns, len(records), findings)
    found = in_crs(located[:, :2].copy(), crs, located[:, 2], findings)
    if n_shapes or np.isfinite(located[:, 2]).any():
        geometries = np.fromiter((one["geometry"] or None for one in features), object)
        found = found._replace(shapes=Shapes(geometries, definition_of(crs)))
    return table, found

"""Where the vertices of a model lie, as far as the model itself says."""

from typing import NamedTuple

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._io.builder import as_reals
from hedom_cy._io.points.crs import Crs
from hedom_cy._io.tables.axes import find_axes
from hedom_cy._model import Model, Points, Shapes, Vertices


class Places(NamedTuple):
    """Stored assignments hold these fields by their order."""

    points: Reals  # (n, 2); NaN for a vertex that has none
    are_degrees: bool
    targets: Reals | None = None  # where they are not the vertices
    crs: str | None = None
    are_real: bool = True  # and not just a view of more dimensions
    # The same in the CRS of the input, where these are the degrees that it was measured in.
    projected: "Places | None" = None
    # What the points and the targets stand for, where that is more than a point.
    shapes: Shapes | None = None
    target_shapes: Shapes | None = None


def places_at(points: Reals, are_named_degrees: bool, crs: str | None) -> Places | None:
    """A CRS is never guessed: it is stated, or the columns are called longitude and latitude."""
    known = np.isfinite(points).all(axis=1)
    if not known.any():
        return None
    points[~known] = np.nan
    per_unit = 0.0 if crs is None else Crs(crs).degrees_per_unit
    if per_unit or (crs is not None and not are_named_degrees):
        return Places(points * (per_unit or 1), per_unit > 0, crs=crs)
    return Places(points, are_named_degrees and bool((np.abs(points[known]) <= (360, 90)).all()))


def of_sides(sites: Places | None, targets: Places | None, model: Model) -> Places | None:
    """One side may have none. The sites come into the CRS of the targets."""
    if (known := targets or sites) is None:
        return None
    sites, targets = (
        one or known._replace(points=np.full((len(side.labels), 2), np.nan), shapes=None)
        for one, side in ((sites, model.vertices), (targets, model.targets))
    )
    points, systems = sites.points, [crs_of(sites), crs_of(targets)]
    if systems[0] and systems[1]:
        points = systems[0].converted(points, systems[1])
    stated = targets if systems[1] else sites
    return Places(points, stated.are_degrees, targets.points, stated.crs)._replace(
        shapes=sites.shapes, target_shapes=targets.shapes
    )


def crs_of(places: Places) -> Crs | None:
    return Crs(places.crs or "EPSG:4326") if places.crs or places.are_degrees else None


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
    )._replace(shapes=model.vertices.shapes, target_shapes=model.targets.shapes)
    if not model.projected:
        return places
    targets = model.projected[0] if model.has_sides else None
    projected = places._replace(points=model.projected[-1], are_degrees=False, targets=targets)
    return places._replace(crs="EPSG:4326", projected=projected)


def _in_attributes(vertices: Vertices, crs: str | None) -> Places | None:
    if (axes := find_axes(vertices.attributes)) is None:
        return None
    columns = list(vertices.attributes.values())
    points = np.column_stack([as_reals(columns[k]) for k in axes.columns[:2]])
    return places_at(points, axes.are_degrees, crs)


def places_in(model: Model) -> Places | None:
    if isinstance(model, Points) and not model.sparse:
        return _of_points(model)
    places = _in_attributes(model.vertices, model.crs)
    if model.has_sides:
        return of_sides(places, _in_attributes(model.targets, model.crs), model)
    return places

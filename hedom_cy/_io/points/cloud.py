"""Some points, as each reader returns them, and the model that they and their sites make."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals, SparseVectors
from hedom_cy._errors import InputError, option, quote
from hedom_cy._io.findings import Findings
from hedom_cy._io.points import vectors
from hedom_cy._io.points.crs import MOST_DISTORTION, Crs, definition_of
from hedom_cy._labels import Labels
from hedom_cy._model import Points, Vertices

METRICS = ("euclidean", "haversine", "cosine", "jaccard")


@dataclass
class Cloud:
    coordinates: Reals  # (n, d); with no columns if the vectors are `sparse`
    vertices: Vertices
    are_degrees: bool | None = None  # None unless their names or a CRS say
    crs: Crs | None = None
    axes: list[str] | None = None  # the names of the columns, if they have any
    sparse: SparseVectors | None = None

    @classmethod
    def numbered(cls, coordinates: Reals, first: int) -> "Cloud":
        return cls(coordinates, Vertices(Labels(range(first, first + len(coordinates)))))

    @property
    def width(self) -> int:
        return self.coordinates.shape[1] if self.sparse is None else self.sparse.width

    def refuse(self, faulty: Any, noun: str, fault: str) -> None:
        if faulty.any():
            name = self.vertices.labels.name_of(int(faulty.argmax()))
            raise InputError(f"{noun} {quote(name)} {fault}")

    def check(self, metric: str, noun: str) -> None:
        coordinates = self.coordinates
        if self.sparse is not None:
            for faulty, fault in vectors.faults(self.sparse, metric):
                self.refuse(faulty, noun, fault)
            return
        if not np.isfinite(coordinates).all():
            self.refuse(~np.isfinite(coordinates).all(axis=1), noun, vectors.NOT_FINITE)
        if metric == "cosine":
            self.refuse(~coordinates.any(axis=1), noun, "is a zero vector, which has no cosine")
        elif metric == "haversine" and coordinates.shape[1] != 2:
            raise InputError("haversine needs two coordinates: the longitude, then the latitude")
        elif metric == "haversine":
            longitudes, latitudes = np.abs(coordinates).T
            self.refuse(
                longitudes > 360, noun, "has a longitude past 360; are its coordinates degrees?"
            )
            self.refuse(
                latitudes > 90,
                noun,
                "has a latitude past 90; perhaps it and the longitude are swapped",
            )


def _align(points: Cloud, sites: Cloud, metric: str | None, findings: Findings) -> None:
    """Put the sites on the axes of the points."""
    if points.crs and not sites.crs and sites.are_degrees:
        sites.crs = Crs("EPSG:4326")
    if sites.crs and not points.crs and points.are_degrees:
        points.crs = Crs("EPSG:4326")
    if points.width != sites.width:
        raise InputError(f"the points have {points.width} coordinates, and the sites {sites.width}")
    if points.crs and sites.crs and not points.crs.agrees_with(sites.crs):
        findings.note(f"converted the sites from {sites.crs.name} to {points.crs.name}")
        sites.coordinates = sites.crs.converted(sites.coordinates, points.crs)
        sites.crs, sites.are_degrees = points.crs, points.are_degrees
    if bool(points.are_degrees) != bool(sites.are_degrees) and metric is None:
        unsaid = sites if points.are_degrees else points
        if unsaid.are_degrees is False or unsaid.axes:
            cause = "of the points and the sites, only one is known to be in degrees"
            raise InputError(f"{cause}; name the {option('metric')}")
    if (
        points.axes
        and sites.axes
        and points.are_degrees is None
        and {*points.axes} == {*sites.axes}
        and len({*points.axes}) == points.width
    ):
        sites.coordinates = sites.coordinates[:, list(map(sites.axes.index, points.axes))]


def _is_measured_on_the_ground(clouds: list[Cloud], metric: str | None, findings: Findings) -> bool:
    """Say whether projected points must be turned into degrees, because the map distorts them."""
    crs = next((one.crs for one in clouds if one.crs), None)
    if crs is None or not crs.is_projected or metric is not None:
        return bool(crs and crs.is_projected and metric == "haversine")
    if crs.distortion(np.concatenate([one.coordinates for one in clouds])) <= MOST_DISTORTION:
        if not crs.is_in_metres:
            findings.warn(f"distances are in the unit of {crs.name}, which is the {crs.unit}")
        return False
    if not crs.is_in_metres:
        findings.doubt(
            f"{crs.name} distorts distances here, and its unit is the {crs.unit}",
            f"for metres on the ground, use {option('metric', 'haversine')}",
        )
        return False
    findings.note(f"{crs.name} distorts distances here, so they are measured on the ground")
    return True


def _store_alike(clouds: list[Cloud], metric: str) -> None:
    """Sets are always sparse. Other vectors stay so where that saves much."""
    stays = [one.sparse is not None and vectors.are_worth_keeping(one.sparse) for one in clouds]
    is_sparse = metric == "jaccard" or (any(stays) and metric != "haversine")
    for cloud in clouds:
        if is_sparse and cloud.sparse is None:
            cloud.sparse = vectors.from_dense(cloud.coordinates)
            cloud.coordinates = np.empty((len(cloud.coordinates), 0))
        elif not is_sparse and cloud.sparse is not None:
            cloud.coordinates, cloud.sparse = vectors.to_dense(cloud.sparse), None


def model_of(points: Cloud, sites: Cloud | None, metric: str | None, findings: Findings) -> Points:
    if metric is not None and metric not in METRICS:
        raise InputError(f"unknown metric {quote(metric)}; use {', '.join(METRICS)}")
    clouds, projected = [points] if sites is None else [points, sites], []
    if sites is not None:
        _align(points, sites, metric, findings)
    crs = next((one.crs for one in clouds if one.crs), None)
    if crs and _is_measured_on_the_ground(clouds, metric, findings):
        for cloud in clouds:
            projected.append(cloud.coordinates)
            cloud.coordinates, cloud.are_degrees = crs.in_degrees(cloud.coordinates), True
    is_plane_assumed = metric is None and all(one.are_degrees is None for one in clouds)
    metric = metric or ("haversine" if any(one.are_degrees for one in clouds) else "euclidean")
    findings.note("metres on the sphere" if metric == "haversine" else metric)
    _store_alike(clouds, metric)
    for cloud, noun in zip(clouds, ("point", "site"), strict=False):
        cloud.check(metric, noun)
    return Points(
        clouds[-1].vertices,
        points.coordinates,
        None if sites is None else sites.coordinates,
        metric,
        sparse=[one.sparse for one in clouds if one.sparse is not None],
        is_plane_assumed=is_plane_assumed and not findings.as_is,
        has_named_axes=any(one.axes for one in clouds),
        crs=definition_of(crs),
        projected=projected,
        other_targets=None if sites is None else points.vertices,
    )

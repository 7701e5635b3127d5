"""Points, from a file or from an object, as a `Content`."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content
from hedom_cy._labels import Labels

METRICS = ("euclidean", "haversine", "cosine")
AXIS_NAMES = (
    ("lon", "lat"),
    ("lng", "lat"),
    ("long", "lat"),
    ("longitude", "latitude"),
    ("decimallongitude", "decimallatitude"),
    ("x", "y"),
    ("easting", "northing"),
)


def find_axes(names: Iterable[object]) -> tuple[list[int], bool] | None:
    """The columns of the coordinates, and whether they are degrees."""
    plain = [str(name).lower() for name in names]
    for x, y in AXIS_NAMES:
        if x in plain and y in plain:
            axes = [x, y, "z"] if x == "x" and "z" in plain else [x, y]
            return list(map(plain.index, axes)), "lat" in y
    return None


@dataclass
class Cloud:
    coordinates: Reals  # (n, d)
    labels: Labels
    attributes: dict[str, Any] = field(default_factory=dict)
    are_degrees: bool | None = None  # None if nothing says
    crs: Any = None
    axes: list[str] | None = None  # the columns' names, where they say nothing else
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def check(self, metric: str, noun: str) -> None:
        def refuse(faulty: Any, fault: str) -> None:
            if faulty.any():
                raise InputError(
                    f"{noun} {quote(self.labels.name_of(int(faulty.argmax())))} {fault}"
                )

        coordinates = self.coordinates
        refuse(~np.isfinite(coordinates).all(axis=1), "has a missing or infinite coordinate")
        if metric == "cosine":
            refuse(~coordinates.any(axis=1), "is a zero vector, which has no cosine")
        elif metric == "haversine" and coordinates.shape[1] != 2:
            raise InputError("haversine needs two coordinates: the longitude, then the latitude")
        elif metric == "haversine":
            longitudes, latitudes = np.abs(coordinates).T
            refuse(longitudes > 360, "has a longitude past 360; are its coordinates degrees?")
            refuse(
                latitudes > 90, "has a latitude past 90; perhaps it and the longitude are swapped"
            )


def _align(points: Cloud, sites: Cloud, metric: str | None) -> None:
    if None not in (points.crs, sites.crs) and points.crs != sites.crs:
        both = " and ".join(quote(str(one.crs)) for one in (points, sites))
        raise InputError(f"the points and the sites have different CRSs, {both}; convert one")
    if {points.are_degrees, sites.are_degrees} == {True, False} and metric is None:
        raise InputError("of the points and the sites, only one is in degrees; name the metric")
    if (widths := [one.coordinates.shape[1] for one in (points, sites)])[0] != widths[1]:
        raise InputError(f"the points have {widths[0]} coordinates, and the sites {widths[1]}")
    if points.axes and sites.axes and sorted(points.axes) == sorted(sites.axes):
        sites.coordinates = sites.coordinates[:, list(map(sites.axes.index, points.axes))]


def content_of(points: Cloud, sites: Cloud | None, metric: str | None) -> Content:
    if metric is not None and metric not in METRICS:
        raise InputError(f"unknown metric {quote(metric)}; use {', '.join(METRICS)}")
    if sites is not None:
        _align(points, sites, metric)
    are_degrees = points.are_degrees or (sites is not None and sites.are_degrees)
    metric = metric or ("haversine" if are_degrees else "euclidean")
    points.check(metric, "point")
    content = Content(points.labels, points=points.coordinates, metric=metric, symmetric=True)
    content.attributes, content.warnings = points.attributes, list(points.warnings)
    content.notes = [*points.notes, "metres on the sphere" if metric == "haversine" else metric]
    if sites is not None:
        sites.check(metric, "site")
        content.labels, content.set_names = sites.labels, points.labels.names
        content.attributes, content.target_attributes = sites.attributes, points.attributes
        content.sites = sites.coordinates
        content.warnings += sites.warnings
    return content

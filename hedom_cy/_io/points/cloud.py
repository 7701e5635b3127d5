"""Some points, as each reader returns them, and the `Content` that they and their sites make."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids, Reals, SparseVectors
from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.content import Content
from hedom_cy._io.points import vectors
from hedom_cy._io.points.crs import Crs
from hedom_cy._io.tables import names
from hedom_cy._io.tables.edge_rows import PLAIN_INTEGER
from hedom_cy._labels import Labels

METRICS = ("euclidean", "haversine", "cosine", "jaccard")
LABEL_NAMES = ("id", "name", "label")


def _some(values: Any, ids: Ids) -> Any:
    return values[ids] if isinstance(values, np.ndarray) else [values[k] for k in ids.tolist()]


@dataclass
class Cloud:
    coordinates: Reals  # (n, d); with no columns if the vectors are `sparse`
    labels: Labels
    attributes: dict[str, Any] = field(default_factory=dict)
    are_degrees: bool | None = None  # None if nothing says
    crs: Crs | None = None
    axes: list[str] | None = None  # the columns' names, where they say nothing else
    sparse: SparseVectors | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def numbered(cls, coordinates: Reals, first: int = 1) -> "Cloud":
        return cls(coordinates, Labels(range(first, first + len(coordinates))))

    @property
    def width(self) -> int:
        return self.coordinates.shape[1] if self.sparse is None else self.sparse.width

    def drop_unlocated(self) -> Ids:
        """Leave out the rows that have no coordinate at all, and return the others' places."""
        is_lost = np.asarray(np.isnan(self.coordinates).all(axis=1))
        kept = np.flatnonzero(~is_lost).astype(np.int32)
        if is_lost.all() and len(is_lost):
            raise InputError("no row has coordinates")
        if is_lost.any():
            self.warnings.append(
                f"left out {counted(int(is_lost.sum()), 'row')} with no coordinates, "
                f"such as row {is_lost.argmax() + 1:,}"
            )
            left = self.labels.names_of(kept)
            self.labels = Labels(np.array(left, np.int64) if self.labels.are_integers else left)
            self.coordinates = self.coordinates[kept]
            self.attributes = {name: _some(one, kept) for name, one in self.attributes.items()}
        return kept

    def take_crs(self, crs: Crs | None, heights: Reals | None) -> None:
        """`heights` are a third coordinate that the geometry has."""
        self.crs, self.are_degrees = crs, None if crs is None else crs.degrees_per_unit > 0
        if heights is not None and crs is not None and crs.is_geocentric:
            self.coordinates = np.column_stack([self.coordinates, heights])
        elif heights is not None and len(np.unique(heights[np.isfinite(heights)])) > 1:
            self.warnings.append(
                "the points' heights were left out; for distances in space, give x, y and z columns"
            )
        if crs is not None and self.are_degrees:
            self.coordinates = self.coordinates * crs.degrees_per_unit
        elif crs is not None:
            self.warnings += crs.doubts(self.coordinates)

    def take_labels(
        self, columns: Mapping[str, Sequence[Any]], wanted: str | None, others: Sequence[str]
    ) -> None:
        """Name the points by the column that is wanted, or else by the first that tells them apart.

        That is one which is named like labels, one of `others`, or one which is named like ids.
        """
        fitting = [name for name in columns if names.plain(name) in LABEL_NAMES]
        tried = [*fitting, *others, *filter(names.is_id_name, columns)]
        if wanted is not None:
            tried = fitting = [name for name in columns if name.casefold() == wanted.casefold()]
            if not fitting and wanted != "id":
                raise InputError(
                    f"no column {quote(wanted)}: there are {quote(', '.join(columns))}"
                )
        source, fault = f"numbered from {self.labels.names[0]}" if len(self.labels) else "", ""
        for name in dict.fromkeys(tried):
            cells: list[Hashable] = ["" if one is None else str(one) for one in columns[name]]
            if len(set(cells)) == len(cells) and all(cells):
                are_plain = all(map(PLAIN_INTEGER.fullmatch, map(str, cells)))
                self.labels = Labels([int(str(one)) for one in cells] if are_plain else cells)
                source = f"labels from {quote(name) if name else 'column 1'}"
                break
            if name in fitting and not fault:
                label = quote(Counter(cells).most_common(1)[0][0])
                fault = f"the label {label} is repeated" if all(cells) else "a label is missing"
                fault += f" in {quote(name)}"
        if fault and wanted is not None:
            raise InputError(f"{fault}; name another column with --label-attribute")
        self.notes.append(source)
        if fault:
            instead = f"have {source}" if "labels" in source else "go by the numbers of their rows"
            self.warnings.append(f"{fault}, so the points {instead}")

    def refuse(self, faulty: Any, noun: str, fault: str) -> None:
        if faulty.any():
            raise InputError(f"{noun} {quote(self.labels.name_of(int(faulty.argmax())))} {fault}")

    def check(self, metric: str, noun: str) -> None:
        coordinates = self.coordinates
        if self.sparse is not None:
            for faulty, fault in vectors.faults(self.sparse, metric):
                self.refuse(faulty, noun, fault)
            return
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


def _align(points: Cloud, sites: Cloud, metric: str | None) -> None:
    if points.crs and sites.crs and not points.crs.agrees_with(sites.crs):
        both = f"{quote(points.crs.name)} and {quote(sites.crs.name)}"
        raise InputError(f"the points and the sites have different CRSs, {both}; convert one")
    if {points.are_degrees, sites.are_degrees} == {True, False} and metric is None:
        raise InputError("of the points and the sites, only one is in degrees; name the metric")
    if points.width != sites.width:
        raise InputError(f"the points have {points.width} coordinates, and the sites {sites.width}")
    if points.axes and sites.axes and sorted(points.axes) == sorted(sites.axes):
        sites.coordinates = sites.coordinates[:, list(map(sites.axes.index, points.axes))]


def _store_alike(clouds: list[Cloud], metric: str) -> None:
    """Sets are always sparse. Other vectors stay so where that saves much."""
    stays = [one.sparse is not None and vectors.are_worth_keeping(one.sparse) for one in clouds]
    is_sparse = metric == "jaccard" or (any(stays) and metric != "haversine")
    for cloud in clouds:
        if is_sparse and cloud.sparse is None:
            cloud.sparse = vectors.from_dense(cloud.coordinates)
            cloud.coordinates = np.empty((len(cloud.labels), 0))
        elif not is_sparse and cloud.sparse is not None:
            cloud.coordinates, cloud.sparse = vectors.to_dense(cloud.sparse), None


def content_of(points: Cloud, sites: Cloud | None, metric: str | None) -> Content:
    if metric is not None and metric not in METRICS:
        raise InputError(f"unknown metric {quote(metric)}; use {', '.join(METRICS)}")
    clouds = [points] if sites is None else [points, sites]
    if sites is not None:
        _align(points, sites, metric)
    content = Content(points.labels, symmetric=True, is_metric_assumed=metric is None)
    are_degrees = any(one.are_degrees for one in clouds)
    content.metric = metric = metric or ("haversine" if are_degrees else "euclidean")
    _store_alike(clouds, metric)
    points.check(metric, "point")
    content.points, content.attributes = points.coordinates, points.attributes
    content.crs = next((one.crs.definition for one in clouds if one.crs), None)
    content.sparse = [tuple(one.sparse) for one in clouds if one.sparse is not None]
    content.warnings = list(dict.fromkeys(text for one in clouds for text in one.warnings))
    content.notes = [*points.notes, "metres on the sphere" if metric == "haversine" else metric]
    if sites is not None:
        sites.check(metric, "site")
        content.labels, content.set_names = sites.labels, points.labels.names
        content.attributes, content.target_attributes = sites.attributes, points.attributes
        content.sites = sites.coordinates
    return content

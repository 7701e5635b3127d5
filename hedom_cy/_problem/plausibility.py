"""Judging how points were read by what the distance makes of them."""

import math

import numpy as np

from hedom_cy._io.content import Content

# Degrees that are taken as a plane leave a distance in metres at least so many times their extent.
# Any distance that is the second many times the extent is suspect.
DEGREES_DWARFED, ALL_DWARFED = 2, 20
# With so many points, that one site reaches them all is worth saying.
MANY_POINTS = 20


def doubt_distance(content: Content, distance: float) -> str | None:
    """Return a warning if one site reaches everything, under a metric that was only assumed."""
    points = content.points
    if points is None or not content.is_metric_assumed or content.sparse or math.isinf(distance):
        return None
    sites = points if content.sites is None else content.sites
    if len(points) < 3 or not len(sites) or points.shape[1] > 3:
        return None
    if content.metric == "haversine":
        from hedom_cy._distances.points.space import Space

        space = Space(points, content.sites, content.metric)
        points, sites, distance = space.targets, space.sites, space.longest_chord(distance)
    with np.errstate(all="ignore"):
        low, high = (np.array([end(axis) for axis in points.T]) for end in (np.min, np.max))
        if (
            not (extent := float(np.linalg.norm(high - low))) > 0
            or (high - low).max() > 2 * distance
        ):
            return None
        middle = sites[np.linalg.norm(sites - (low / 2 + high / 2), axis=1).argmin()]
        if not np.linalg.norm(points - middle, axis=1).max() <= distance:
            return None
    sizes, is_many = np.sort(np.abs(points).max(axis=0)), len(points) >= MANY_POINTS
    may_be_degrees = len(sizes) == 2 and (sizes <= (90, 360)).all() and (points % 1).any()
    if (
        may_be_degrees
        and content.crs is None
        and distance > extent * (1 if is_many else DEGREES_DWARFED)
    ):
        return (
            "the coordinates were taken as a plane, but look like degrees, and the distance dwarfs "
            "them; for metres between longitudes and latitudes use --metric haversine, or else "
            "confirm --metric euclidean"
        )
    if is_many or distance > ALL_DWARFED * extent:
        unit = "metres" if content.metric == "haversine" else "the unit of the coordinates"
        return (
            f"one site reaches every point; the distance is in {unit}. If that is meant, confirm "
            f"--metric {content.metric}; otherwise see --metric and --columns"
        )
    return None

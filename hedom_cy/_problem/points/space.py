"""Every metric as a straight line: degrees and cosines become points on a sphere of radius 1.

The length of that line is the *chord*. One rule on it says who is near, for search and check alike.
"""

import math

import numpy as np

from hedom_cy._core.sums import EPSILON
from hedom_cy._core.types import Ids, Reals

EARTH_RADIUS = 6_371_008.8  # metres: the mean radius of the IUGG
# A pair at the limit counts, so a chord may be longer by what rounding can add: this share of it,
# and so many roundings of a coordinate.
CHORD_SLACK, COORDINATE_ROUNDINGS = 1e-13, 8
# Differences are taken of so many coordinates at a time.
CHORD_BATCH = 1 << 21


def _on_the_sphere(degrees: Reals) -> Reals:
    longitudes, latitudes = np.radians(degrees).T
    widths = np.cos(latitudes)
    return np.column_stack(
        [widths * np.cos(longitudes), widths * np.sin(longitudes), np.sin(latitudes)]
    )


def _directions(vectors: Reals) -> Reals:
    scaled: Reals = vectors / np.abs(vectors).max(axis=1, keepdims=True)  # or squares overflow
    scaled /= np.sqrt(np.einsum("ij,ij->i", scaled, scaled))[:, None]
    return scaled


class Space:
    """No coordinate of `targets` or `sites` is above 1. They are the same array if they can be."""

    def __init__(self, points: Reals, sites: Reals | None, metric: str) -> None:
        self._metric, clouds = metric, [points] if sites is None else [points, sites]
        largest = max(max(one.max(initial=0), -one.min(initial=0)) for one in clouds)
        self._exponent = math.frexp(largest)[1]
        embed = {"haversine": _on_the_sphere, "cosine": _directions}.get(metric)
        embedded = [embed(one) if embed else np.ldexp(one, -self._exponent) for one in clouds]
        self.targets, self.sites = embedded[0], embedded[-1]
        self.is_one_set = sites is None

    def longest_chord(self, distance: float) -> float:
        if self._metric == "haversine":
            chord = 2 * math.sin(min(math.pi, distance / EARTH_RADIUS) / 2)
        elif self._metric == "cosine":
            chord = math.sqrt(2 * (distance + COORDINATE_ROUNDINGS * EPSILON))
        else:
            with np.errstate(over="ignore"):
                chord = float(np.ldexp(distance, -self._exponent))
        chord = chord * (1 + CHORD_SLACK) + COORDINATE_ROUNDINGS * EPSILON
        return min(chord, 4 * self.targets.shape[1])  # beyond any

    def distances(self, chords: Reals) -> Reals:
        if self._metric == "haversine":
            return np.asarray(2 * EARTH_RADIUS * np.arcsin(np.minimum(1, chords / 2)))
        return chords**2 / 2 if self._metric == "cosine" else np.ldexp(chords, self._exponent)

    def chords(self, sites: Ids, targets: Ids) -> Reals:
        """Of pairs. Each comes out the same whatever others it is asked with."""
        found, size = np.empty(len(sites)), max(1, CHORD_BATCH // self.targets.shape[1])
        for first in range(0, len(sites), size):
            some = slice(first, first + size)
            apart = self.sites.take(sites[some], axis=0) - self.targets.take(targets[some], axis=0)
            found[some] = np.sqrt(np.square(apart, out=apart).sum(axis=1))
        return found

"""Coordinate reference systems. The usual ones in degrees are known, and pyproj knows the rest."""

import math
import re
from functools import cached_property
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, import_extra, quote

# WGS 84, and the datums that are within a metre or two of it.
USUAL_DEGREES = re.compile(r"(?i).*(?:\bCRS:?84h?|EPSG\b[\w.:/]*\b(4326|4979|4269|4258))")
# A projection may stretch or shrink distances by this share without a warning.
MOST_DISTORTION = 0.03
N_PROBES, PROBE_METRES = 200, 100.0


class Crs:
    """`degrees_per_unit` is 0 unless it is geographic. `definition` is what pyproj takes."""

    def __init__(self, given: Any) -> None:
        """It takes a name, WKT, PROJJSON or pyproj's own object."""
        self.is_geocentric, self.degrees_per_unit = False, 1.0
        if isinstance(given, str) and (usual := USUAL_DEGREES.fullmatch(given.strip())):
            self.name = self.definition = f"EPSG:{usual[1] or 4326}"
            return
        shown = quote(given.get("name") if isinstance(given, dict) else str(given))
        pyproj = import_extra("pyproj", "geo", f"the CRS {shown}")
        try:
            self._known = crs = pyproj.CRS.from_user_input(given)
        except pyproj.exceptions.CRSError:
            raise InputError(f"the CRS {shown} is not known; correct it, or remove it") from None
        code = crs.to_authority(min_confidence=90)
        self.definition = ":".join(code) if code else crs.to_wkt()
        self.name, self.is_geocentric = ":".join(code) if code else crs.name, crs.is_geocentric
        self.degrees_per_unit = 0.0
        if crs.is_geographic:
            self.degrees_per_unit = round(math.degrees(crs.axis_info[0].unit_conversion_factor), 12)

    @cached_property
    def _known(self) -> Any:
        return import_extra("pyproj", "geo", "comparing CRSs").CRS(self.definition)

    def agrees_with(self, other: "Crs") -> bool:
        both = self.definition, other.definition
        if both[0] == both[1] or all(map(USUAL_DEGREES.fullmatch, both)):
            return True
        return bool(self._known.equals(other._known, ignore_axis_order=True))

    def in_degrees(self, points: Reals) -> Reals:
        """Return longitudes and latitudes in WGS 84. Geographic points must be in degrees."""
        if USUAL_DEGREES.fullmatch(self.definition):
            return points
        return np.column_stack(self._to_degrees(*(points / (self.degrees_per_unit or 1)).T))

    @cached_property
    def _to_degrees(self) -> Any:
        pyproj = import_extra("pyproj", "geo", "a projection")
        try:
            return pyproj.Transformer.from_crs(self._known, 4326, always_xy=True).transform
        except pyproj.exceptions.ProjError:
            raise InputError(f"{quote(self.name)} has no longitudes and latitudes") from None

    @property
    def is_in_metres(self) -> bool:
        return not self.degrees_per_unit and self._known.axis_info[0].unit_conversion_factor == 1

    def doubts(self, coordinates: Reals) -> list[str]:
        """Say how a distance between these projected points differs from metres on the ground."""
        if not self._known.is_projected:
            return []
        found, axis = [], self._known.axis_info[0]
        if axis.unit_conversion_factor != 1:
            found.append(f"distances are in the unit of {self.name}, which is the {axis.unit_name}")
        scales = self._scales(coordinates, PROBE_METRES / axis.unit_conversion_factor)
        if (
            len(scales)
            and abs((worst := scales[np.abs(scales - 1).argmax()]) - 1) > MOST_DISTORTION
        ):
            found.append(
                f"{self.name} distorts distances here, to as much as {worst:.2f} times those on "
                "the ground; convert the points to degrees (EPSG:4326) or to a local projection"
            )
        return found

    def _scales(self, coordinates: Reals, step: float) -> Reals:
        """Short steps east and north on the map, over their lengths on the ground."""
        pyproj = import_extra("pyproj", "geo", "a projection")
        probes = coordinates[:: 1 + len(coordinates) // N_PROBES, :2]
        starts = np.concatenate([probes, probes])
        ends = starts + step * np.eye(2).repeat(len(probes), axis=0)
        try:
            to_degrees = self._to_degrees
        except InputError:  # it is not on the Earth
            return np.empty(0)
        metres = pyproj.Geod(ellps="WGS84").inv(*to_degrees(*starts.T), *to_degrees(*ends.T))[2]
        return np.asarray(PROBE_METRES / metres[metres > 0])

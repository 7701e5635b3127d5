"""Which names of files ask for a GIS layer. This is on the start-up path, and imports little."""

import os

from hedom_cy._errors import InputError

WRITTEN_LAYERS = (".geojson", ".gpkg")
OTHER_LAYERS = (
    ".shp .shz .kml .kmz .fgb .gdb .gml .gpx .mif .topojson "
    ".geojsonl .geojsons .parquet .geoparquet"
).split()


def suffix_of(path: str) -> str:
    """Return the suffix of a GIS file, or else nothing. One that is not written is refused."""
    suffix = os.path.splitext(path)[1].lower()
    if suffix in OTHER_LAYERS:
        raise InputError(f"{path}: {suffix} is not written; use {' or '.join(WRITTEN_LAYERS)}")
    return suffix if suffix in WRITTEN_LAYERS else ""

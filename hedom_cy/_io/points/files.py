"""Telling what kind of file holds some points, and handing it to that kind's reader."""

import os
import re
import zipfile

import numpy as np

from hedom_cy._errors import InputError, quote
from hedom_cy._io import binary
from hedom_cy._io.content import Content
from hedom_cy._io.formats import tsplib
from hedom_cy._io.formats.foreign import TSPLIB_MARK
from hedom_cy._io.formats.marks import head_of
from hedom_cy._io.objects import frames
from hedom_cy._io.points import geojson, layers, objects, tables
from hedom_cy._io.points.cloud import Cloud, content_of
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import NUMPY_MARK, PARQUET_MARK, Source, Text, open_text
from hedom_cy._io.tables import names
from hedom_cy._io.tables.layout import pick_column


def _refuse_columns(reading: Reading, kind: str) -> None:
    if reading.columns is not None:
        raise InputError(f"--columns does not apply to {kind}, whose geometry says where it lies")


def _labelled(cloud: Cloud, reading: Reading) -> Cloud:
    cloud.take_labels(cloud.attributes, reading.label_attribute, [])
    return cloud


def _from_binary(data: bytes, reading: Reading, noun: str) -> Cloud:
    if data.startswith(NUMPY_MARK):
        cloud = objects.from_array(binary.load_array(data), noun)
        if reading.columns is not None:
            axes = [pick_column(column, None) for column in reading.columns]
            if max(axes) >= cloud.width or len(set(axes)) < len(axes):
                raise InputError(f"columns must name different ones of the {cloud.width} columns")
            cloud.coordinates = np.ascontiguousarray(cloud.coordinates[:, axes])
        return cloud
    if not data.startswith(PARQUET_MARK):
        _refuse_columns(reading, "a GIS layer")
        return _labelled(layers.read_layer(data, reading.sheet, reading.encoding), reading)
    table = binary.load_parquet(data)
    found = layers.of_geoarrow(table, 1) if reading.columns is None else None
    advice = "settle it with --columns"
    return _labelled(
        found or objects.from_frame(frames.adapted(table), reading.columns, 1, advice), reading
    )


def _from_tsplib(text: Text) -> Cloud:
    numbers, coordinates, kind = tsplib.read_points(text)
    cloud = Cloud.numbered(coordinates)
    cloud.take_labels({"id": numbers}, None, [])
    cloud.are_degrees, cloud.notes = kind == "GEO", ["TSPLIB's distances are not rounded or scaled"]
    return cloud


def _from_text(text: Text, reading: Reading) -> Cloud:
    if (head := head_of(text)).lstrip().startswith(b"{"):
        _refuse_columns(reading, "GeoJSON")
        return geojson.read(text.document(), reading.label_attribute)
    if re.search(TSPLIB_MARK, head):
        _refuse_columns(reading, "TSPLIB")
        return _from_tsplib(text)
    cloud = tables.read(text, reading)
    if text.sheet is not None:
        cloud.notes.append(f"from the sheet {quote(text.sheet.name)}")
    if not cloud.labels.are_integers:
        text.tell_of_code_page(cloud.notes, cloud.warnings)
        cloud.warnings += names.doubt_totals(cloud.labels.name_of(len(cloud.labels) - 1))
    return cloud


def _shapefile_in(path: str) -> str | None:
    """A shapefile is several files, so it is read by its name, which may be inside a zip file."""
    if not os.path.isfile(path):
        return None
    if path.lower().endswith(".shp"):
        return os.path.abspath(path)
    if not path.lower().endswith(".zip") or not zipfile.is_zipfile(path):
        return None
    try:
        with zipfile.ZipFile(path) as archive:
            inside = [
                one for one in archive.namelist() if re.fullmatch(r"(?i)(?!__MACOSX).*\.shp", one)
            ]
    except zipfile.BadZipFile:
        return None
    folders = {os.path.dirname(one) for one in inside}
    return (
        f"/vsizip/{{{os.path.abspath(path)}}}/{folders.pop()}".rstrip("/")
        if len(folders) == 1
        else None
    )


def _cloud(source: Source, reading: Reading, noun: str) -> Cloud:
    path = os.fsdecode(source) if isinstance(source, str | os.PathLike) else ""
    if shapefile := _shapefile_in(path):
        try:
            _refuse_columns(reading, "a shapefile")
            return _labelled(layers.read_layer(shapefile, reading.sheet, reading.encoding), reading)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    with open_text(source, reading.encoding, reading.sheet, takes_binary=True) as text:
        cloud = (
            _from_text(text, reading)
            if text.binary is None
            else _from_binary(text.binary, reading, noun)
        )
        if not len(cloud.labels):
            raise InputError("there are no points in the file")
        return cloud


def read(source: Source, reading: Reading) -> Content:
    points, sites = _cloud(source, reading, "point"), None
    if reading.sites is not None:
        sites = _cloud(reading.sites, reading._replace(sheet=None), "site")
    content = content_of(points, sites, reading.metric)
    content.format = "points"
    return content

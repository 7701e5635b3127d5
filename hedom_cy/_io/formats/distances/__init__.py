"""Files of distances: wide tables, triangles, long tables, TSPLIB, .npy and Parquet."""

import re

from hedom_cy._errors import InputError
from hedom_cy._io import binary
from hedom_cy._io.content import Content
from hedom_cy._io.distances import doubt_sides
from hedom_cy._io.formats import tsplib
from hedom_cy._io.formats.distances import long, triangles, wide
from hedom_cy._io.formats.foreign import TSPLIB_MARK
from hedom_cy._io.formats.marks import head_of
from hedom_cy._io.objects import adapted
from hedom_cy._io.objects.distances import from_distances
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import NUMPY_MARK, Text
from hedom_cy._io.tables.table import sniff


def _from_binary(data: bytes, reading: Reading) -> Content:
    is_array = data.startswith(NUMPY_MARK)
    table = binary.load_array(data) if is_array else adapted(binary.load_parquet(data))
    columns = reading.columns and [int(k) if str(k).isdecimal() else k for k in reading.columns]
    return from_distances(table, columns, reading.mutual)


def _from_text(text: Text, reading: Reading) -> Content:
    if re.search(TSPLIB_MARK, head_of(text)):
        if reading.columns is not None:
            raise InputError("--columns does not apply to TSPLIB")
        matrix, is_triangle = tsplib.read_matrix(text)
        return wide.Matrix(matrix).content(reading.mutual or is_triangle)
    table = sniff(text, reading.delimiter, prefers_marks=reading.columns is None)
    if not table.head:
        raise InputError("there are no distances in the file")
    if reading.columns is not None:
        return long.read(text, table, list(reading.columns), reading)
    if triangles.looks_like(table):
        return triangles.read(text, table, reading.mutual)
    if long.looks_like(table):
        return long.read(text, table, long.plain_columns(table, reading.mutual), reading)
    return wide.read(text, table, reading)


def read(text: Text, reading: Reading) -> Content:
    content = (
        _from_text(text, reading) if text.binary is None else _from_binary(text.binary, reading)
    )
    if text.binary is None:
        content.warnings += doubt_sides(content)
    content.format = "distances"
    return content

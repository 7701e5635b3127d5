"""Points in tables, GeoJSON, TSPLIB and .npy files."""

import io
import json
import re
from collections import Counter
from collections.abc import Hashable
from contextlib import suppress
from tokenize import TokenError
from typing import Any

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, brief, quote
from hedom_cy._io.builder import as_real
from hedom_cy._io.content import Content
from hedom_cy._io.formats.foreign import TSPLIB_MARK
from hedom_cy._io.formats.marks import head_of
from hedom_cy._io.objects.points import cloud_of
from hedom_cy._io.points import Cloud, content_of, find_axes
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Source, Text, open_text
from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import Evidence
from hedom_cy._io.tables.layout import pick_column
from hedom_cy._io.tables.numbers import is_amount, notation_of, parse_column
from hedom_cy._io.tables.table import sniff
from hedom_cy._labels import Labels

LABEL_NAMES = ("id", "name", "label")
AMOUNT_NAMES = ("weight", "cost", "price", "value", "population", "people", "demand")
STRAIGHT_TYPES = ("EUC_2D", "EUC_3D", "CEIL_2D", "ATT")
DEGREE_CRS = re.compile(r"CRS84|\b(4326|4269|4258)\b")


def _labels(
    cloud: Cloud, columns: dict[str, list[Any]], wanted: str | None, texts: list[str]
) -> None:
    """From the column that is asked for, or the first that is named like labels or in `texts`."""
    fitting = [name for name in columns if names.plain(name) in LABEL_NAMES]
    if wanted is not None:
        fitting = [name for name in columns if name.casefold() == wanted.casefold()]
        if not fitting and wanted != "id":
            raise InputError(f"no column {quote(wanted)}: there are {quote(', '.join(columns))}")
    for name in fitting + texts * (wanted is None):
        cells: list[Hashable] = ["" if one is None else str(one) for one in columns[name]]
        if len(set(cells)) == len(cells) and all(cells):
            are_plain = all(
                str(one).isdecimal() and str(one).isascii() and (one == "0" or str(one)[0] != "0")
                for one in cells
            )
            cloud.labels = Labels([int(str(one)) for one in cells] if are_plain else cells)
            cloud.notes.append(f"labels from {quote(name)}" if name else "labels from column 1")
            return
    if fitting:
        label = Counter(columns[fitting[0]]).most_common(1)[0][0]
        fault = (
            f"the label {quote(label)} is repeated"
            if label and all(columns[fitting[0]])
            else "a label is missing"
        )
        raise InputError(
            f"{fault} in {quote(fitting[0])}; name another column with --label-attribute"
        )
    cloud.notes.append("numbered from 1")


def _numbered(coordinates: Reals) -> Cloud:
    if not len(coordinates):
        raise InputError("there are no points in the file")
    return Cloud(coordinates, Labels(range(1, len(coordinates) + 1)))


def _choose_axes(
    header: list[str], evidence: Evidence, reading: Reading
) -> tuple[list[int], bool | None]:
    if reading.columns is not None:
        axes = [pick_column(column, header) for column in reading.columns]
        if max(axes) >= evidence.width or len(set(axes)) < len(axes):
            raise InputError(f"columns must name different ones of the {evidence.width} columns")
        named = find_axes(header[k] if header else "" for k in axes)
        return (
            ([axes[k] for k in named[0]], named[1])
            if named and len(named[0]) == len(axes)
            else (axes, None)
        )
    if named := find_axes(header):
        return named
    taken = (*AMOUNT_NAMES, *LABEL_NAMES, *names.INDEX_NAMES, *map(names.plain, reading.attributes))
    axes = [
        k
        for k in range(evidence.width)
        if 2 * sum(map(is_amount, evidence[k].cells)) > evidence.n_rows
    ]
    if header:
        return [k for k in axes if names.plain(header[k]) not in taken], None
    return axes[
        len(axes) > 2
        and evidence.n_rows > 3
        and evidence[0].counts_rows(evidence.n_rows // 8 + 1) :
    ], None


def _from_table(text: Text, reading: Reading) -> Cloud:
    table = sniff(text, reading.delimiter)
    if not table.head:
        raise InputError("there are no points in the file")
    first, width, has_header = table.head[0][1], len(table.head[-1][1]), reading.header
    if has_header is None:
        is_numbering = (
            len(first) > 2
            and first[1:] in ([str(k) for k in range(j, j + len(first) - 1)] for j in (0, 1))
            and first[0] in ("", "0")
        )
        has_header = (
            is_numbering
            or not any(map(is_amount, first))
            or Evidence(table.rows[1:]).is_unlike(first)
        )
    header = [""] * (width == len(first) + 1) + first if has_header else []
    width, sample = len(header) or width, table.rows[has_header:]
    text.skip_to(table.head[0][0])
    rows, evidence = list(table.rows_of(text))[has_header:], Evidence(sample)
    for number, fields in rows:
        if len(fields) != width:
            raise InputError(f"line {number}: {len(fields)} columns, where {width} are due")
    axes, are_degrees = _choose_axes(header, evidence, reading) if rows else ([0], None)
    if not axes:
        raise InputError("no column holds coordinates; name them with --columns")
    titles = header or [str(k + 1) for k in range(width)]

    def numbers(k: int, delimiter: str) -> Reals:
        notation = notation_of(((n, fields[k]) for n, fields in sample), delimiter)
        return parse_column([fields[k] for _, fields in rows], notation)

    # No latitude is in the thousands.
    delimiter = ";" if are_degrees else table.delimiter
    cloud = _numbered(np.column_stack([numbers(k, delimiter) for k in axes]))
    if (missing := ~np.isfinite(cloud.coordinates)).any():
        row, axis = np.argwhere(missing)[0]
        number, cell = rows[row][0], rows[row][1][axes[axis]]
        fault = f"is {quote(cell)}, which is no number" if cell else "is missing"
        raise InputError(f"line {number}: the coordinate {quote(titles[axes[axis]])} {fault}")
    cloud.are_degrees, shown = are_degrees, [titles[k] for k in axes]
    cloud.axes = shown if header and are_degrees is None else None
    cloud.notes.append(
        f"coordinates in {quote(', '.join(shown)) if len(axes) < 4 else f'{len(axes)} columns'}"
    )
    others = [k for k in range(width) if k not in axes]
    for k in others:
        if any(map(is_amount, evidence[k].values)):
            with suppress(InputError):  # it is then no attribute, which is said if it is asked for
                cloud.attributes[titles[k]] = numbers(k, table.delimiter)
    texts = [titles[k] for k in others if not evidence[k].is_numeric or k == 0]
    texts = [
        name
        for name in texts
        if name not in reading.attributes and names.plain(name) not in AMOUNT_NAMES
    ]
    _labels(
        cloud,
        {titles[k]: [fields[k] for _, fields in rows] for k in others},
        reading.label_attribute,
        texts,
    )
    return cloud


def _from_geojson(text: Text, reading: Reading) -> Cloud:
    try:
        document = json.loads(text.document())
        features = document.get("features", [document])
        shapes = [feature["geometry"] or {} for feature in features]
        for place, shape in enumerate(shapes, 1):
            if shape.get("type") != "Point" or len(shape["coordinates"]) < 2:
                raise InputError(
                    f"feature {place}: its geometry is {shape.get('type', 'missing')}, "
                    "not a point with coordinates"
                )
        cloud = _numbered(np.array([list(map(as_real, one["coordinates"][:2])) for one in shapes]))
        records = [{"id": one["id"]} if "id" in one else {} for one in features]
        records = [
            own | (one.get("properties") or {}) for own, one in zip(records, features, strict=True)
        ]
        crs = str((document.get("crs") or {}).get("properties", {}).get("name", "CRS84"))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"not valid GeoJSON: {brief(error)}") from None
    cloud.are_degrees = bool(DEGREE_CRS.search(crs))
    cloud.crs = "degrees" if cloud.are_degrees else crs.rpartition(":")[2]
    keys = dict.fromkeys(key for record in records for key in record)
    cloud.attributes = {key: [record.get(key) for record in records] for key in keys}
    plain = {
        key: [one if isinstance(one, str | int | float) else None for one in values]
        for key, values in cloud.attributes.items()
    }
    _labels(cloud, plain, reading.label_attribute, [])
    return cloud


def _from_tsplib(text: Text) -> Cloud:
    said, rows, section = {}, [], ""
    for number, line in enumerate(text.lines(), 1):
        if line.strip()[:1].isalpha():
            section, _, value = (part.strip() for part in line.partition(":"))
            said[section] = value
        elif section == "NODE_COORD_SECTION" and (words := line.split()):
            rows.append(list(map(as_real, words)))
            if not 2 < len(words) == len(rows[0]) or not np.isfinite(rows[-1]).all():
                raise InputError(f"line {number}: expected a number and its coordinates")
    if (kind := said.get("EDGE_WEIGHT_TYPE", "EUC_2D")) not in (*STRAIGHT_TYPES, "GEO"):
        raise InputError(f"TSPLIB distances of the type {quote(kind)} are not read")
    if as_real(said.get("DIMENSION", len(rows))) != len(rows):
        raise InputError(
            f"DIMENSION is {quote(said['DIMENSION'])}, and there are {len(rows)} points"
        )
    cloud = _numbered(np.array([row[1:] for row in rows]))
    _labels(cloud, {"id": [f"{row[0]:.0f}" for row in rows]}, None, [])
    cloud.notes = ["TSPLIB's distances are not rounded or scaled"]
    if kind == "GEO":  # latitude first, with minutes after the point
        minutes, degrees = np.modf(cloud.coordinates[:, ::-1])
        cloud.coordinates, cloud.are_degrees = degrees + minutes * 100 / 60, True
    return cloud


def _cloud(source: Source, reading: Reading, noun: str) -> Cloud:
    with open_text(source, reading.encoding, reading.sheet, takes_arrays=True) as text:
        if text.array is not None:
            try:
                array = np.load(io.BytesIO(text.array), allow_pickle=False)
            except (ValueError, EOFError, SyntaxError, TokenError) as error:
                raise InputError(f"not an array that can be read ({brief(error)})") from None
            return cloud_of(array, noun)
        if (head := head_of(text)).lstrip().startswith(b"{"):
            return _from_geojson(text, reading)
        cloud = _from_tsplib(text) if re.search(TSPLIB_MARK, head) else _from_table(text, reading)
        if text.sheet is not None:
            cloud.notes.append(f"from the sheet {quote(text.sheet.name)}")
        if not cloud.labels.are_integers:
            text.tell_of_code_page(cloud.notes, cloud.warnings)
            cloud.warnings += names.doubt_totals(cloud.labels.name_of(len(cloud.labels) - 1))
        return cloud


def read(source: Source, reading: Reading) -> Content:
    points = _cloud(source, reading, "point")
    sites = (
        None
        if reading.sites is None
        else _cloud(reading.sites, reading._replace(sheet=None), "site")
    )
    content = content_of(points, sites, reading.metric)
    content.format = "points"
    return content

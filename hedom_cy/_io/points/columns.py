"""Points in a table with a row for each: which columns hold their coordinates."""

import math
import re
from functools import partial
from typing import Any

import numpy as np

from hedom_cy._core.floats import as_meant
from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, import_extra, option, quote
from hedom_cy._io.findings import Findings, listed
from hedom_cy._io.points import layers
from hedom_cy._io.points.cloud import Cloud
from hedom_cy._io.points.crs import Crs
from hedom_cy._io.points.rows import LABEL_NAMES, Located, cloud_of_rows
from hedom_cy._io.reading import Reading
from hedom_cy._io.tables import names
from hedom_cy._io.tables.axes import LATITUDE, LONGITUDE, Axes, find_axes
from hedom_cy._io.tables.evidence import HEAD_ROWS
from hedom_cy._io.tables.numbers import GAPS
from hedom_cy._io.tables.table import Group, Table
from hedom_cy._io.tables.totals import drop_totals
from hedom_cy._model.degrees import Likeness, has_decimals, likeness_to_degrees
from hedom_cy._model.vertices import find_name

HEIGHT_WORDS = frozenset("z elevation elev altitude alt height depth".split())
_REAL = r"([-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?)"
WKT_POINT = re.compile(rf"(?i)(?:SRID=\d+;)?POINT ?\( ?{_REAL} {_REAL} ?\)")
WKT_SHAPE = re.compile(r"(?i)(?:SRID=(\d+);)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON) ?Z? ?\(.*)")
PAIR_IN_CELL = re.compile(rf"[(\[]?\s*(?=[-+]?\d+\.){_REAL}\s*[,; ]\s*{_REAL}\s*[)\]]?")
# With more coordinates than a place has, they are measurements, and stand for no decimals.
MOST_DECIMAL_AXES = 3
# Among more columns of numbers than this, a pair that looks like degrees does so by chance.
MOST_BESIDE_DEGREES = 12
# Degrees that a geocoder wrote have at least this step in their decimals.
GEOCODED_STEP = 1e-4


def widened(array: Any, n_axes: int, findings: Findings) -> Reals:
    if array.dtype.kind in "iu" and (is_long := (array > 2**53) | (array < -(2**53))).any():
        rounded = (int(one) for one in array[is_long] if int(one) != int(float(one)))
        if (first := next(rounded, None)) is not None:
            findings.doubt(
                f"the coordinate {first} has more digits than a double, and would move by up to "
                f"{math.ulp(first) / 2:g}",
                "subtract an origin from all to keep them exact",
            )
    return as_meant(array) if n_axes <= MOST_DECIMAL_AXES else np.array(array, float, order="C")


def _cell_column(table: Table, columns: list[int]) -> int | None:
    """Find a column that has a whole position in each cell."""
    for k in columns[: names.MOST_PAIRED_NAMES]:
        cells = [] if table.holds_amounts(k) else table.evidence[k].cells[:HEAD_ROWS]
        cells = [cell for cell in cells if cell not in GAPS]
        if cells and any(all(map(form.fullmatch, cells)) for form in (WKT_SHAPE, PAIR_IN_CELL)):
            return k
    return None


def _is_latitude_first(table: Table, k: int, pairs: Reals) -> bool | None:
    """Tell the order in a cell from the column's name. Return None if they are no degrees."""
    name = names.plain(table.name_of(k))
    latitude, longitude = LATITUDE.search(name), LONGITUDE.search(name)
    if latitude and longitude:
        return latitude.start() < longitude.start()
    if likeness_to_degrees(pairs[~np.isnan(pairs[:, 0])]) >= Likeness.REGION:
        is_past_90 = np.nanmax(np.abs(pairs), axis=0) > 90
        if is_past_90.any():
            return bool(is_past_90[1])
        table.findings.doubt(
            f"column {table.title(k)} has two coordinates in one cell, in no stated order",
            "call it 'lat_lon' or 'lon_lat', or split it into two columns",
        )
    return None


def _located_by_cells(table: Table, k: int) -> Located:
    codes, distinct = table.words((k,))
    cells = list(map(str, distinct))
    shapes = list(map(WKT_SHAPE.fullmatch, cells))
    code = next((one[1] for one in shapes if one and one[1]), None)
    crs, form = Crs(f"EPSG:{code}") if code else None, WKT_POINT if any(shapes) else PAIR_IN_CELL
    found = list(map(form.fullmatch, cells))
    for j, cell in enumerate(cells):
        if not (found[j] or shapes[j] or cell in GAPS):
            place = table.place(int((codes == j).argmax()))
            raise InputError(f"{place}: {quote(cell)} in column {table.title(k)} is no position")
    if any(shape and not point for shape, point in zip(shapes, found, strict=True)):
        shapely = import_extra("shapely", "geo", "lines and polygons")
        texts = np.array([*(one and one[2] for one in shapes), None], object)
        geometries = shapely.from_wkt(texts, on_invalid="ignore")[codes[:, 0]]
        return layers.located_by_shapes(geometries, crs, table.findings)._replace(columns=(k,))
    pairs = np.array([one.groups() if one else ("nan", "nan") for one in [*found, None]], float)
    pairs = pairs[codes[:, 0]]
    if form is WKT_POINT:
        return layers.in_crs(pairs, crs, None, table.findings)._replace(columns=(k,))
    if (is_latitude_first := _is_latitude_first(table, k, pairs)) is None:
        return Located(pairs, (k,))
    return Located(pairs[:, ::-1].copy() if is_latitude_first else pairs, (k,), are_degrees=True)


def _named_axes(table: Table, columns: list[int], is_wanted: bool) -> Axes | None:
    titles = [table.header[k] for k in columns] if table.header else []
    axes = find_axes(titles, lambda j: table.holds_amounts(columns[j]))
    if axes is None or (is_wanted and len(axes.columns) < len(columns)):
        return None
    if axes.rival:
        taken, rival = (", ".join(titles[j] for j in pair) for pair in (axes.columns, axes.rival))
        cause = f"the places could be in {quote(taken)} or in {quote(rival)}"
        table.findings.doubt(cause, f"name the {option('columns')}")
    return Axes([columns[j] for j in axes.columns], axes.are_degrees)


def _doubt_unnamed_axes(table: Table, axes: list[int], metric: str | None) -> None:
    """Every column of numbers has been taken. One may be an id or a count, or two be degrees."""
    if len(axes) < 2 or table.evidence.n_rows < 2:
        return
    sample = table.sampled_numbers(tuple(axes), HEAD_ROWS)
    sample = sample[np.isfinite(sample).all(axis=1)]
    remedy = f"name the coordinates with {option('columns')}"
    for j in range(len(axes) - 1) if 2 < len(axes) <= MOST_BESIDE_DEGREES else ():
        likeness = likeness_to_degrees(pair := sample[:, j : j + 2])
        is_fine = all(has_decimals(one, GEOCODED_STEP) for one in pair.T)
        if metric is None and likeness >= (Likeness.REGION if is_fine else Likeness.TOWN):
            others = np.delete(sample, [j, j + 1], axis=1)
            if all(likeness_to_degrees(np.c_[one, one]) < likeness for one in others.T):
                both = f"{table.title(axes[j])} and {table.title(axes[j + 1])}"
                table.findings.doubt(
                    f"columns {both} look like degrees, beside other numbers", remedy
                )
    may_be_swapped = len(axes) == 2 and np.abs(sample[:, :1]).max(initial=0) <= 90
    has_names = bool(table.header) and any(len(table.header[k]) > 1 for k in axes)
    if metric == "haversine" and may_be_swapped and has_names:
        cause = f"nothing says which of {listed(map(table.name_of, axes))} is the longitude"
        table.findings.doubt(cause, f"name it and then the latitude with {option('columns')}")
    if len(sample) < 3:
        return
    is_whole = np.asarray((sample % 1 == 0).all(axis=0))
    rises = np.asarray((np.diff(sample, axis=0) > 0).all(axis=0))
    is_odd = is_whole & (np.ptp(sample, axis=0) > 1) & (np.count_nonzero(~is_whole) >= 2)
    is_odd[0] |= is_whole[0] and rises[0] and not rises.all() and len(axes) > 2 and len(sample) > 5
    are_amounts = [names.is_amount_name(table.name_of(k)) for k in axes]
    is_odd |= np.array(are_amounts) & (2 * sum(are_amounts) < len(axes))
    if is_odd.any():
        name = table.title(axes[is_odd.argmax()])
        table.findings.doubt(f"column {name} would be an axis, but may be an id or a count", remedy)


def _unnamed_axes(table: Table, columns: list[int], reading: Reading) -> list[int]:
    """Take the columns of numbers, but for ids, amounts and those that options name."""
    axes, evidence = list(filter(table.holds_amounts, columns)), table.evidence
    if table.header:
        asked = [*reading.attributes, reading.label_attribute or "id", *LABEL_NAMES]
        ids = [k for k in axes if names.is_id_name(table.header[k])]
        facts = {k for k in ids if len(ids) < len(axes) and not evidence[k].is_fractional}
        facts |= {k for k in axes if find_name(table.header[k], asked)}
        facts |= {k for k in axes if names.is_just_an_amount(table.header[k])}
        axes = [k for k in axes if k not in facts]
    elif table.is_text and len(axes) > 2 and evidence.n_rows > 3 and evidence[0].counts_rows():
        axes = axes[1:]
    if not axes:
        raise InputError(f"no column holds coordinates; name them with {option('columns')}")
    if not table.findings.as_is:
        _doubt_unnamed_axes(table, axes, reading.metric)
    return axes


def _located_by_axes(table: Table, axes: Group, are_degrees: bool, facts: Group) -> Located:
    table.load([], [axes], facts)
    widen = partial(widened, n_axes=len(axes), findings=table.findings)
    coordinates = table.numbers(axes, widen=widen).checked()
    is_gap = np.isnan(coordinates)
    if is_gap.any() and (is_partial := is_gap.any(axis=1) & ~is_gap.all(axis=1)).any():
        row = int(is_partial.argmax())
        lacking = table.title(axes[is_gap[row].argmax()])
        raise InputError(f"{table.place(row)}: the coordinate {lacking} is missing")
    shown = quote(", ".join(map(table.name_of, axes))) if len(axes) < 4 else f"{len(axes)} columns"
    table.findings.note(f"coordinates in {shown}")
    for k in facts if len(axes) == 2 else ():
        if table.holds_amounts(k) and not HEIGHT_WORDS.isdisjoint(names.words_of(table.name_of(k))):
            table.findings.note(f"the heights in {table.title(k)} are not used")
    return Located(coordinates, axes, are_degrees or None)


def cloud_of_table(table: Table, reading: Reading, has_own_labels: bool = False) -> Cloud:
    """With `has_own_labels`, the rows are not named by a column."""
    drop_totals(table)
    columns = [k for k in range(table.width) if k not in table.index_columns]
    is_wanted = reading.columns is not None
    offered = columns if reading.columns is None else list(table.columns_named(reading.columns))
    axes, cell_column = _named_axes(table, offered, is_wanted), None
    if axes is None and (not is_wanted or len(offered) == 1):
        cell_column = _cell_column(table, offered)
    if cell_column is not None:
        located = _located_by_cells(table, cell_column)
        table.findings.note(f"coordinates in {quote(table.name_of(cell_column))}")
    else:
        axes = axes or Axes(offered if is_wanted else _unnamed_axes(table, columns, reading))
        facts = tuple(sorted(set(columns) - set(axes.columns)))
        located = _located_by_axes(table, tuple(axes.columns), axes.are_degrees, facts)
    label_columns = [k for k in columns if k not in located.columns]
    label_columns = [
        k for k in label_columns if not find_name(table.name_of(k), reading.attributes)
    ]
    cloud = cloud_of_rows(
        table, located, reading.label_attribute, None if has_own_labels else label_columns
    )
    if table.header:
        cloud.axes = [table.name_of(k) for k in located.columns] * (1 + (cell_column is not None))
    return cloud

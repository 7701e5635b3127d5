"""TSPLIB: coordinates, or the distances themselves."""

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, option, quote
from hedom_cy._io.builder import as_real
from hedom_cy._io.source import Text

POINT_TYPES = ("EUC_2D", "EUC_3D", "CEIL_2D", "ATT", "GEO")
# Whether the entries, in their order, fill the rows of the lower triangle; else those of the upper.
FILLS_LOWER = {"LOWER_ROW": True, "UPPER_COL": True, "UPPER_ROW": False, "LOWER_COL": False}


def _sections(text: Text, wanted: str) -> tuple[dict[str, str], list[tuple[int, list[float]]]]:
    """Return what the keywords say, and the lines of one section."""
    said, rows, section = {}, [], ""
    for number, line in enumerate(text.lines(), 1):
        if line.strip()[:1].isalpha():
            section, _, value = (part.strip() for part in line.partition(":"))
            said[section] = value
        elif section == wanted and (words := line.split()):
            rows.append((number, list(map(as_real, words))))
            if not np.isfinite(rows[-1][1]).all():
                raise InputError(f"line {number}: expected numbers")
    return said, rows


def read_points(text: Text) -> tuple[list[str], Reals, str]:
    """Return the points' numbers, their coordinates, and the type. GEO's become plain degrees."""
    said, rows = _sections(text, "NODE_COORD_SECTION")
    if (kind := said.get("EDGE_WEIGHT_TYPE", "EUC_2D")) == "EXPLICIT":
        raise InputError(f"this TSPLIB file holds distances; use {option('format', 'distances')}")
    if kind not in POINT_TYPES:
        raise InputError(f"TSPLIB distances of the type {quote(kind)} are not read")
    for number, row in rows:
        if not 2 < len(row) == len(rows[0][1]):
            raise InputError(f"line {number}: expected a number and its coordinates")
    if as_real(said.get("DIMENSION", len(rows))) != len(rows):
        raise InputError(
            f"DIMENSION is {quote(said['DIMENSION'])}, and there are {len(rows)} points"
        )
    coordinates = np.array([row[1:] for _, row in rows]) if rows else np.empty((0, 2))
    if kind == "GEO":  # latitude first, with minutes after the point
        minutes, degrees = np.modf(coordinates[:, ::-1])
        coordinates = degrees + minutes * 100 / 60
    return [f"{row[0]:.0f}" for _, row in rows], coordinates, kind


def read_matrix(text: Text) -> tuple[Reals, bool]:
    """Return a row for each destination, and whether it is a triangle, which has NaN for gaps."""
    said, rows = _sections(text, "EDGE_WEIGHT_SECTION")
    if said.get("EDGE_WEIGHT_TYPE") != "EXPLICIT":
        raise InputError(f"this TSPLIB file holds coordinates; use {option('format', 'points')}")
    entries = np.array([one for _, row in rows for one in row])
    n, layout = as_real(said.get("DIMENSION")), said.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX")
    fills_lower, gap = FILLS_LOWER.get(layout.replace("_DIAG", "")), "_DIAG" not in layout
    if fills_lower is None and layout != "FULL_MATRIX":
        raise InputError(f"the EDGE_WEIGHT_FORMAT {quote(layout)} is not known")
    due = n * n if fills_lower is None else n * (n + 1) / 2 - n * gap
    if len(entries) != due or n < 1 or n % 1:
        dimension = quote(said.get("DIMENSION"))
        raise InputError(f"DIMENSION is {dimension}, which does not fit {len(entries):,} entries")
    size = int(n)
    if fills_lower is None:
        matrix = entries.reshape(size, size).T.copy()
    else:
        matrix = np.full((size, size), np.nan)
        matrix[np.tril_indices(size, -gap) if fills_lower else np.triu_indices(size, gap)] = entries
    np.fill_diagonal(matrix, 0)  # some have a huge number there, to keep a tour from using it
    return matrix, fills_lower is not None

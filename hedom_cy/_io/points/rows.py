"""Which rows of a table become points, and under what names, once it is known where they lie."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, counted, option, quote
from hedom_cy._io.findings import Findings, listed
from hedom_cy._io.points.cloud import Cloud
from hedom_cy._io.points.crs import Crs
from hedom_cy._io.tables import names
from hedom_cy._io.tables.labels import are_plain_integers
from hedom_cy._io.tables.table import GAP, Table
from hedom_cy._labels import Labels
from hedom_cy._model import Shapes, Vertices
from hedom_cy._model.degrees import OPEN_SEA, has_decimals
from hedom_cy._model.vertices import find_name

LABEL_NAMES = ("id", "name", "label")
# In a plane, a point at 0, 0 is suspect if the others are so many times their own extent from it.
REMOTE = 10


class Located(NamedTuple):
    """Where the rows of a table lie. A row that has no place has NaN for every coordinate."""

    coordinates: Reals
    columns: Sequence[int] = ()  # that the coordinates came from
    are_degrees: bool | None = None
    crs: Crs | None = None
    shapes: Shapes | None = None


def _leave_out(is_lost: Any, what: str, table: Table) -> None:
    if is_lost.any():
        rows, first = counted(int(is_lost.sum()), "row"), table.place(int(is_lost.argmax()))
        table.findings.warn(f"left out {rows} {what}, such as {first}")


def _located_rows(table: Table, located: Located) -> Ids | None:
    """Return the rows that have a place, or None if all do. Geocoders write 0, 0 for none."""
    coordinates = located.coordinates
    is_lost = np.isnan(coordinates[:, 0])
    is_lost[is_lost] = np.isnan(coordinates[is_lost]).all(axis=1)
    if is_lost.all() and len(is_lost):
        raise InputError("no row has coordinates")
    _leave_out(is_lost, "with no coordinates", table)
    is_null = (coordinates[:, 0] == 0) & (coordinates[:, -1] == 0) & (coordinates.shape[1] == 2)
    if is_null.any() and len(others := coordinates[~(is_null | is_lost)]) > 1:
        nearest = np.abs(others).max(axis=1).min()
        if located.are_degrees and nearest > OPEN_SEA and has_decimals(others):
            is_null &= not table.findings.as_is
            _leave_out(is_null, "at 0, 0, which stands for no place", table)
            is_lost |= is_null
        elif nearest > REMOTE * np.ptp(others, axis=0).max() > 0:
            cause = f"{table.place(int(is_null.argmax()))} lies at 0, 0, far from all others"
            table.findings.doubt(cause, "if that stands for no place, empty those cells")
    return np.flatnonzero(~is_lost).astype(np.int32) if is_lost.any() else None


def _labels_in(table: Table, k: int, kept: Ids | None) -> Labels | str:
    """Return the labels that a column gives the rows, or else why it cannot."""
    codes, distinct = table.words((k,))
    codes = codes[:, 0] if kept is None else codes[kept, 0]
    if codes.min(initial=0) == GAP:
        return f"a label is missing in {table.title(k)}"
    texts: list[Any] = distinct if table.is_text else list(map(str, distinct))  # type: ignore[assignment]
    if (counts := np.bincount(codes)).max(initial=0) > 1:
        return f"the label {quote(texts[counts.argmax()])} is repeated in {table.title(k)}"
    if not np.array_equal(codes, np.arange(len(texts))):
        texts = list(map(texts.__getitem__, codes.tolist()))
    if not are_plain_integers(texts[:1]) or not are_plain_integers(texts):
        return Labels(texts)
    numbers = np.array(texts, np.int64)
    return Labels(numbers if (np.diff(numbers) > 0).all() else numbers.tolist())


def _named_labels(
    table: Table, columns: list[int], wanted: str | None, any_text: bool, kept: Ids | None
) -> Labels | None:
    """Name the points by the column that is wanted, or else by the first that tells them apart.

    That is one which is named like labels; with `any_text` one of text; or one named like ids.
    """
    title_of = {k: table.name_of(k) for k in columns if any(table.evidence[k].cells)}
    fitting = [k for k, title in title_of.items() if names.plain(title) in LABEL_NAMES]
    texts = [k for k in title_of if any_text and (k == 0 or not table.holds_amounts(k))]
    texts = [k for k in texts if not names.is_amount_name(title_of[k])]
    tried = [*fitting, *texts, *(k for k, title in title_of.items() if names.is_id_name(title))]
    if wanted is not None:
        found = find_name(wanted, title_of.values())
        if found is None and wanted != "id":
            raise InputError(f"no column {quote(wanted)}: there are {listed(title_of.values())}")
        tried = fitting = [k for k, title in title_of.items() if title == found][:1]
    labels, fault, source = None, "", "go by the numbers of their rows"
    for k in dict.fromkeys(tried):
        if isinstance(outcome := _labels_in(table, k, kept), Labels):
            title = table.title(k) if any(table.header[k : k + 1]) else f"column {k + 1}"
            labels, source = outcome, f"have labels from {title}"
            table.findings.note(source.removeprefix("have "))
            break
        fault = fault or outcome * (k in fitting)
    if fault and wanted is not None:
        raise InputError(f"{fault}; name another column with {option('label_attribute')}")
    if fault:
        table.findings.warn(f"{fault}, so the points {source}")
    return labels


def _own_labels(table: Table, n_rows: int, kept: Ids | None, findings: Findings) -> Labels:
    """Return a frame's index or a layer's ids, or else the numbers of the rows."""
    labels = table.row_labels
    if labels is not None and isinstance(labels.names, list) and len(set(labels.names)) < n_rows:
        repeated = quote(Counter(labels.names).most_common(1)[0][0])
        findings.warn(f"the row label {repeated} is repeated, so the points go by their numbers")
        labels = None
    if labels is None:
        labels = Labels(range(table.first_number, table.first_number + n_rows))
        findings.note(f"numbered from {table.first_number}")
    if kept is None:
        return labels
    return Labels(np.asarray(labels.names)[kept] if labels.are_integers else labels.names_of(kept))


def cloud_of_rows(
    table: Table, located: Located, wanted: str | None, label_columns: Sequence[int] | None
) -> Cloud:
    """`wanted` is the column of labels that the caller has named.

    Otherwise they are looked for in `label_columns`. If that is None, a frame goes by its index.
    """
    kept = _located_rows(table, located)
    taken = {*located.columns, *table.index_columns}
    others = [k for k in range(table.width) if k not in taken]
    labels = None
    if label_columns is not None:
        any_text = table.is_text and bool(located.columns)
        labels = _named_labels(
            table, others if wanted else [*label_columns], wanted, any_text, kept
        )
    if labels is None:
        labels = _own_labels(table, len(located.coordinates), kept, table.findings)
    vertices = Vertices(labels)
    for k in others:
        table.fact(k).add_to(vertices, table.name_of(k), kept)
    rows = slice(None) if kept is None else kept
    if located.shapes is not None:
        vertices.shapes = located.shapes._replace(geometries=located.shapes.geometries[rows])
    return Cloud(located.coordinates[rows], vertices, located.are_degrees, located.crs)

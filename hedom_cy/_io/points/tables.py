"""Points in a table of text, with a row for each."""

import re
from contextlib import suppress

import numpy as np

from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.points.axes import Axes, doubt_unnamed, find_axes
from hedom_cy._io.points.cloud import LABEL_NAMES, Cloud
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Text
from hedom_cy._io.tables import names
from hedom_cy._io.tables.evidence import MISSING, Evidence
from hedom_cy._io.tables.frame import all_rows
from hedom_cy._io.tables.layout import commented_header, pick_column
from hedom_cy._io.tables.numbers import is_amount, is_number, notation_of, parse_column
from hedom_cy._io.tables.rows import Row, is_count
from hedom_cy._io.tables.table import HEAD_ROWS, sniff

HEIGHT_WORDS = frozenset("z elevation elev altitude alt height depth".split())
WKT_POINT = re.compile(r"(?i)(?:SRID=\d+;)?POINT ?\( ?(\S+) (\S+?) ?\)")
# A postcode, or an id that is too long for a double, must stay as it was written.
CODE = re.compile(r"0\d|\d{16,}$")
# With more numbers than this after a word, a line is a word's vector, and a word may be any sign.
MOST_PLACE_AXES = 8


def _word_vectors(text: Text) -> list[Row] | None:
    """Read the formats of word2vec, fastText and GloVe, which have no comments and no quotes."""
    lines = (text.decode(raw).rstrip().split(" ") for _, raw in text.peek())
    first, second = next(lines, [""]), next(lines, [""])
    has_counts = len(first) == 2 and all(map(is_count, first)) and int(first[1]) == len(second) - 1
    has_counts = has_counts and len(second) > 2
    is_wide = MOST_PLACE_AXES < len(first) - 1 == len(second) - 1 and not is_number(first[0])
    if not (has_counts or is_wide) or not all(map(is_number, first[1:] + second[1:])):
        return None
    numbered = enumerate(text.lines(), text.line_number)
    rows = [(k, line.rstrip().split(" ")) for k, line in numbered if line.strip()][has_counts:]
    if has_counts and len(rows) != int(first[0]):
        raise InputError(f"line 1 promises {first[0]} vectors, and there are {len(rows):,}")
    return rows


def _is_header(first: list[str], rest: list[Row]) -> bool:
    numberings = ([str(k) for k in range(j, j + len(first) - 1)] for j in (0, 1))
    if len(first) > 2 and first[1:] in numberings and first[0] in ("", "0"):
        return True
    if first == ["0", "1"] and all(Evidence(rest)[k].is_fractional for k in (0, 1)):
        return True
    return (
        not any(map(is_amount, first)) or Evidence(rest).is_unlike(first) or bool(find_axes(first))
    )


def _rows(text: Text, reading: Reading, warnings: list[str]) -> tuple[list[str], list[Row], str]:
    """Return the header, which may be empty, the rows under it, and the delimiter."""
    table = sniff(text, reading.delimiter, prefers_marks=True)
    if not table.head:
        raise InputError("there are no points in the file")
    (rows, doubts), has_header = all_rows(text, table), reading.header
    warnings += doubts
    if has_header is None:
        has_header = _is_header(rows[0][1], rows[1:HEAD_ROWS])
    if has_header:
        first, rows = rows[0][1], rows[1:]
        has_corner = bool(rows) and len(rows[0][1]) == len(first) + 1
        return [""] * has_corner + first, rows, table.delimiter
    header = commented_header(table, rows) if reading.header is None else None
    return header if header and find_axes(header) else [], rows, table.delimiter


def _choose_axes(header: list[str], evidence: Evidence, reading: Reading) -> Axes:
    def has_numbers(k: int) -> bool:
        cells = [one for one in evidence[k].cells if one and one.lower() not in MISSING]
        return 2 * sum(map(is_amount, cells)) > len(cells)

    if reading.columns is not None:
        axes = [pick_column(column, header) for column in reading.columns]
        if max(axes) >= evidence.width or len(set(axes)) < len(axes):
            raise InputError(f"columns must name different ones of the {evidence.width} columns")
        named = find_axes(header[k] if header else "" for k in axes)
        if named and len(named.columns) == len(axes):
            return Axes([axes[k] for k in named.columns], named.are_degrees)
        return Axes(axes)
    if named := find_axes(header, has_numbers):
        return named
    axes = list(filter(has_numbers, range(evidence.width)))
    if header:
        asked = list(map(names.plain, [*reading.attributes, reading.label_attribute or "id"]))
        facts = (
            k
            for k in axes
            if names.is_id_name(header[k])
            or names.plain(header[k]) in (*asked, *LABEL_NAMES, *names.AMOUNT_WORDS)
        )
        return Axes(sorted(set(axes) - set(facts)))
    is_counted = evidence.n_rows > 3 and evidence[0].counts_rows(evidence.n_rows // 8 + 1)
    return Axes(axes[len(axes) > 2 and is_counted :])


def _split_wkt(header: list[str], rows: list[Row]) -> None:
    """Turn a column of points in well-known text into two more columns."""
    sample = Evidence(rows[:HEAD_ROWS])
    for k in range(len(header)):
        if sample[k].values and all(map(WKT_POINT.fullmatch, sample[k].values)):
            header += ["x", "y"]
            for _, fields in rows:
                found = WKT_POINT.fullmatch(fields[k])
                fields += found.groups() if found else [fields[k], fields[k]]
            return


def _refuse_non_numbers(cloud: Cloud, rows: list[Row], axes: list[int], titles: list[str]) -> None:
    """A row may lack all its coordinates, but not some."""
    for row in np.flatnonzero(~np.isfinite(cloud.coordinates).all(axis=1)).tolist():
        number, fields = rows[row]
        if not all(not fields[k] or fields[k].lower() in MISSING for k in axes):
            k = axes[np.isfinite(cloud.coordinates[row]).argmin()]
            fault = f"is {quote(fields[k])}, which is no number" if fields[k] else "is missing"
            raise InputError(f"line {number}: the coordinate {quote(titles[k])} {fault}")


def read(text: Text, reading: Reading) -> Cloud:
    words = None if reading.delimiter or reading.header else _word_vectors(text)
    warnings: list[str] = []
    header, rows, delimiter = _rows(text, reading, warnings) if words is None else ([], words, "")
    if not rows:
        raise InputError("there are no points in the file")
    width = len(header or rows[0][1])
    for number, fields in rows:
        if len(fields) != width:
            raise InputError(f"line {number}: {len(fields)} columns, where {width} are due")
    if reading.columns is None and not find_axes(header):
        _split_wkt(header, rows)
    sample = rows[:HEAD_ROWS] + rows[HEAD_ROWS :: 1 + len(rows) // (5 * HEAD_ROWS)]
    evidence, titles = Evidence(sample), header or [str(k + 1) for k in range(width)]
    axes, are_degrees, doubt = _choose_axes(header, evidence, reading)
    axes = list(range(1, width)) if words and reading.columns is None else axes
    if not axes:
        raise InputError("no column holds coordinates; name them with --columns")

    def numbers(k: int, delimiter: str) -> Reals:
        notation = notation_of(((n, fields[k]) for n, fields in sample), delimiter)
        return parse_column([fields[k] for _, fields in rows], notation)

    # No latitude is in the thousands.
    located = np.column_stack([numbers(k, ";" if are_degrees else delimiter) for k in axes])
    cloud, shown = Cloud.numbered(located), [titles[k] for k in axes]
    _refuse_non_numbers(cloud, rows, axes, titles)
    rows = [rows[k] for k in cloud.drop_unlocated().tolist()]
    cloud.are_degrees, cloud.axes = are_degrees, shown if header and are_degrees is None else None
    if are_degrees is None and reading.columns is None:
        doubt = doubt_unnamed(shown, cloud.coordinates)
    cloud.warnings += warnings + [f"{doubt}; settle it with --columns"] * bool(doubt)
    cloud.notes.append(
        f"coordinates in {quote(', '.join(shown)) if len(axes) < 4 else f'{len(axes)} columns'}"
    )
    others = sorted(set(range(len(titles))) - set(axes))
    for k in others:
        cloud.attributes[titles[k]] = cells = [fields[k] or None for _, fields in rows]
        values = evidence[k].values
        if 2 * sum(map(is_amount, values)) > len(values) and not any(
            map(CODE.match, filter(None, cells))
        ):
            with suppress(InputError):  # it then stays text, which is refused if it is asked for
                cloud.attributes[titles[k]] = numbers(k, delimiter)
            if len(axes) == 2 and not HEIGHT_WORDS.isdisjoint(names.words_of(titles[k])):
                cloud.notes.append(f"the heights in {quote(titles[k])} are not used")
    texts = [titles[k] for k in others if not evidence[k].is_numeric or k == 0]
    texts = [
        one for one in texts if one not in reading.attributes and not names.is_amount_name(one)
    ]
    texts = [one for one in texts if not WKT_POINT.fullmatch(rows[0][1][titles.index(one)])]
    columns = {titles[k]: [fields[k] for _, fields in rows] for k in others}
    cloud.take_labels(columns, reading.label_attribute, texts)
    return cloud

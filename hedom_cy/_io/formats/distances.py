"""Tables of distances: wide ones, with a row for each target, and long ones, for each pair."""

from collections.abc import Hashable, Iterable

import numpy as np

from hedom_cy._core.types import Ids, Reals
from hedom_cy._errors import InputError, counted, quote
from hedom_cy._io.content import Content
from hedom_cy._io.distances import table_of_pairs
from hedom_cy._io.objects.distances import PAIR_COLUMNS
from hedom_cy._io.objects.frames import distinct
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Text
from hedom_cy._io.tables import names
from hedom_cy._io.tables.edge_rows import EdgeRows, as_labels
from hedom_cy._io.tables.evidence import MISSING, Evidence
from hedom_cy._io.tables.frame import Framed, places_among, without_size
from hedom_cy._io.tables.layout import find_layout, pick_column
from hedom_cy._io.tables.numbers import is_amount, notation_of, parse_column
from hedom_cy._io.tables.table import Table, sniff
from hedom_cy._labels import Labels

# So many rows of a wide table are looked at to tell what its marks mean.
SAMPLED_ROWS = 40


def _is_word(cell: str) -> bool:
    is_absent = not cell or cell.lower().lstrip("+") in {*MISSING, "infinity"}
    return not (is_absent or is_amount(cell))


def _require_numbers(cells: Iterable[tuple[int, str]]) -> None:
    for number, cell in cells:
        if _is_word(cell):
            raise InputError(
                f"line {number}: {quote(cell)} is no number; an empty cell is out of reach"
            )


def _own_labels(ids: Ids, shared: Labels) -> tuple[Ids, Labels]:
    """Only those that one side uses."""
    is_used = np.bincount(ids, minlength=len(shared)) > 0
    ids, used = (np.cumsum(is_used, dtype=np.int32) - 1)[ids], np.flatnonzero(is_used)
    if shared.are_integers:
        return ids, Labels(np.asarray(shared.names)[used])
    return as_labels(ids, shared.names_of(used))


def _read_long(text: Text, table: Table, columns: list[str | int], reading: Reading) -> Content:
    if len(columns) != 3:
        raise InputError(PAIR_COLUMNS)
    has_header, (first, *rest) = reading.header, (fields for _, fields in table.head)
    if has_header is None and str(columns[2]).isdecimal():
        cell = "".join(first[int(columns[2]) - 1 : int(columns[2])])
        has_header = (bool(rest) and _is_word(cell)) or None
    layout = find_layout(table, columns[:2], has_header)
    if (place := pick_column(columns[2], layout.header)) in layout.ends:
        raise InputError(PAIR_COLUMNS)
    if place >= layout.evidence.width:
        raise InputError(f"no column {quote(columns[2])}: the table has {layout.evidence.width}")
    _require_numbers((number, "".join(fields[place : place + 1])) for number, fields in layout.body)
    text.skip_to(layout.body[0][0])
    pairs = EdgeRows(text, table, layout, keeps_lengths=True, number_column=place).read()
    if doubt := pairs.unclear.get(""):
        raise InputError(doubt)
    numbers, sides = (
        pairs.edge_attributes.pop(""),
        [(pairs.ends[k::2], pairs.labels) for k in (0, 1)],
    )
    sides = sides if reading.mutual else [_own_labels(*side) for side in sides]
    others = {name: one for name, one in pairs.edge_attributes.items() if name not in pairs.unclear}
    content = table_of_pairs(sides[0], sides[1], numbers, others)
    if n_absent := int(np.isnan(numbers).sum()):
        content.notes.append(f"{counted(n_absent, 'pair')} with no number, and so out of reach")
    return content


def _shape(table: Table, has_header: bool | None) -> tuple[bool, bool]:
    """Whether it has names above its columns, and before its rows."""
    first, last = table.head[0][1], table.head[-1][1]
    words = [
        k
        for k, field in enumerate(first)
        if field and not is_amount(field) and field.lower() not in MISSING
    ]
    has_corner = len(first) < len(last) or (
        not first[0] and all(first[1:]) and all(row[0] for _, row in table.head[1:])
    )
    has_corner |= names.is_known(first[0]) or names.plain(first[0]) in (
        *names.INDEX_NAMES[1:],
        "from",
        "origin",
    )
    firsts = Evidence(table.rows[1:] or table.rows)[0]
    are_words = bool(firsts.values) and not all(map(is_amount, firsts.values))
    if has_header is None:
        has_header = has_corner or any(words[are_words:]) or (words == [0] and not are_words)
    return has_header, are_words or (has_header and (has_corner or words == [0]))


def _read_wide(text: Text, table: Table, reading: Reading) -> Content:
    has_header, has_names = _shape(table, reading.header)
    first, sample = table.head[0][1], table.rows[has_header:]
    if not sample:
        raise InputError("a header, and no rows under it")
    width = len(sample[0][1]) - has_names
    column_names = (
        first[len(first) - width :] if has_header else list(map(str, range(1, width + 1)))
    )
    cells = (
        (k, cell)
        for k, row in sample[:: 1 + len(sample) // SAMPLED_ROWS]
        for cell in row[has_names:]
    )
    notation, row_names, rows = notation_of(cells, table.delimiter), [], list[Reals]()
    for number, fields in list(Framed(table).rows_of(text))[has_header:]:
        if len(fields) - has_names != width or len(column_names) != width:
            raise InputError(
                f"line {number}: {len(fields) - has_names} entries, "
                f"where {len(column_names)} are due"
            )
        row_names.append(fields[0] if has_names else str(len(rows) + 1))
        rows.append(parse_column(fields[has_names:], notation))
        _require_numbers(
            (number, fields[has_names + k]) for k in np.flatnonzero(np.isnan(rows[-1]))
        )
    numbers = np.array(rows)
    is_known = np.isfinite(numbers)
    heads, tails = (ids.astype(np.int32) for ids in np.nonzero(is_known))

    def labelled(ids: Ids, texts: list[str], noun: str) -> tuple[Ids, Labels]:
        distinct(texts, noun)
        return as_labels(ids, list[Hashable](texts))

    if not reading.mutual:
        sides = labelled(tails, column_names, "column"), labelled(heads, row_names, "row")
        content = table_of_pairs(*sides, numbers[is_known])
        content.notes.append("rows are targets, columns are candidates")
        content.warnings += names.doubt_totals(row_names[-1], *column_names[-1:])
        return content
    places = (
        places_among(row_names, column_names) if has_header and has_names else list(range(width))
    )
    if sorted(places) != list(range(len(rows))):
        raise InputError("a mutual table is square, and names its rows as its columns")
    ends = np.append(np.array(places, np.int32)[tails], heads)
    ends, labels = labelled(ends, row_names if has_names else column_names, "row")
    return table_of_pairs(
        (ends[: len(tails)], labels), (ends[len(tails) :], labels), numbers[is_known]
    )


def _is_long(table: Table) -> bool:
    """The names of a wide table's rows do not repeat, and its other cells are numbers."""
    header, evidence = table.head[0][1], Evidence(table.rows[1:])
    if not evidence.n_rows or evidence.width < 3:
        return False
    if names.named_ends(header) and evidence.width < names.MOST_PAIRED_NAMES:
        return True
    are_words = [
        bool(evidence[k].values) and not any(map(is_amount, evidence[k].values)) for k in (0, 1)
    ]
    if all(are_words) or (any(are_words) and not evidence[0].never_repeats):
        return True
    # Numbered ids recur, though no pair of them does.
    are_ids = all(
        all(map(str.isdecimal, evidence[k].cells)) and not evidence[k].never_repeats for k in (0, 1)
    )
    n_pairs = len(set(zip(evidence[0].cells, evidence[1].cells, strict=True)))
    return are_ids and evidence.width == 3 < n_pairs == evidence.n_rows


def read(text: Text, reading: Reading) -> Content:
    table = sniff(text, reading.delimiter)
    if not table.head:
        raise InputError("there are no distances in the file")
    columns = reading.columns
    if columns is None and _is_long(table):
        if not reading.mutual or len(table.head[-1][1]) != 3:
            raise InputError(
                "this table has a row for each pair; say which columns hold what, with "
                "--columns CANDIDATE,TARGET,NUMBER. "
                f"Its first row is {quote(', '.join(table.head[0][1]))}"
            )
        ends = names.named_ends(table.head[0][1]) or (0, 1)
        columns = [ends[0] + 1, ends[1] + 1, 4 - sum(ends)]
    if columns is None:
        content = _read_wide(text, without_size(table)[0], reading)
    else:
        content = _read_long(text, table, list(columns), reading)
    content.format = "distances"
    return content

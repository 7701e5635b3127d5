"""Reading the ends and the numbers of every row, once the layout is known."""

import re
from array import array
from collections.abc import Hashable, Iterator
from functools import partial

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.numbering import number_integers, number_objects
from hedom_cy._core.types import Ids, Offsets, Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.arrays import join
from hedom_cy._io.compiled import Rest, Syntax, scan_pairs, scan_values
from hedom_cy._io.content import Content
from hedom_cy._io.source import Text
from hedom_cy._io.tables.layout import Layout
from hedom_cy._io.tables.numbers import Notation, is_amount, notation_of
from hedom_cy._io.tables.rows import COMMENTS, Comments, Row
from hedom_cy._io.tables.table import Table
from hedom_cy._labels import Labels

# Labels become integers only if every one is written the way Python would print it.
PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
DICTIONARY_KEY = re.compile(r"('([^']+)': )(?:np\.\w+\()?[-+.\d]")
DICTIONARY_NUMBER = re.compile(r"(?:np\.\w+\()?([-+.\deE]+)")
MOST_KEPT_COLUMNS = 32
# Rows wider than any in the sample are kept for a second look, up to this many.
MOST_WIDE_ROWS = 1000


def as_labels(ids: Ids, names: list[Hashable]) -> tuple[Ids, Labels]:
    """Text labels, or integers if all of them are written plainly."""
    if not names or not all(PLAIN_INTEGER.fullmatch(str(name)) for name in names):
        return ids, Labels(names)
    rank, numbers = number_integers(np.array(names).astype(np.int64), Budget())
    return rank[ids], Labels(numbers)


def _value_places(layout: Layout) -> dict[str, int | str]:
    """Each numeric column under its name or its number, and each key of NetworkX's dictionaries."""
    header, evidence = layout.header or [], layout.evidence
    places: dict[str, int | str] = {}
    for k in range(min(evidence.width, MOST_KEPT_COLUMNS)):
        name = header[k] if k < len(header) else str(k + 1)
        is_index = k < min(layout.ends) and (not name or evidence[k].rises)
        if k in layout.ends or is_index:
            continue
        values = evidence[k].values
        if 2 * sum(map(is_amount, values)) >= max(1, len(values)):
            places.setdefault(name or str(k + 1), k)
        elif any(value.startswith("{") for value in values):
            for key, entry in DICTIONARY_KEY.findall(" ".join(evidence[k].cells)):
                places.setdefault(entry, key)
    return places


def _field(fields: list[str], place: int | str) -> str:
    if isinstance(place, int):
        return fields[place] if place < len(fields) else ""
    found = DICTIONARY_NUMBER.match(" ".join(fields[2:]).partition(place)[2])
    return found[1] if found else ""


class EdgeRows:
    def __init__(
        self,
        text: Text,
        table: Table,
        layout: Layout,
        keeps_lengths: bool,
        number_column: int | None = None,
    ) -> None:
        """A `number_column` is read whatever it holds, as the attribute with no name."""
        self._text, self._table, self._layout = text, table, layout
        self._places = _value_places(layout) if keeps_lengths else {}
        if number_column is not None:
            others = {name: k for name, k in self._places.items() if k != number_column}
            self._places = {"": number_column, **others}
        self._scanned: dict[str, list[Reals]] = {name: [] for name in self._places}
        self._parsed = {name: array("d") for name in self._places}
        self._notations = {name: self._notation(place) for name, place in self._places.items()}
        self.wide_rows: list[Row] = []
        self.comments = Comments(table.are_tags_labels)
        self.n_loners = 0  # rows with one end

    def _notation(self, place: int | str) -> Notation:
        if isinstance(place, str):
            return Notation()
        cells = ((number, fields[place]) for number, fields in self._layout.body if fields[place:])
        return notation_of(cells, self._table.delimiter)

    def read(self) -> Content:
        ids, numbers = number_integers(self._scan_integers(), Budget())
        labels = Labels(numbers)
        if next(self._text.peek(), None) is not None:
            index: dict[Hashable, int] = {str(n): k for k, n in enumerate(numbers.tolist())}
            ids = np.concatenate([ids, number_objects(self._text_ends(), index)])
            ids, labels = as_labels(ids, list(index))
        content = Content(labels, ids, format="edge list")
        for name, parts in self._scanned.items():
            content.edge_attributes[name] = join([*parts, np.array(self._parsed[name])], np.float64)
        content.unclear = {name: one.doubt for name, one in self._notations.items() if one.doubt}
        return content

    def _scan_integers(self) -> Offsets:
        """Read for as long as both ends are plain integers, and leave the rest in the text."""
        text, delimiter = self._text, self._table.delimiter
        are_bare = all(notation.is_bare for notation in self._notations.values())
        if not delimiter.isascii() or self._table.are_tags_labels or not are_bare:
            return np.empty(0, np.int64)
        parts: list[Offsets] = []
        syntax_with = partial(
            Syntax, 0, 2**63 - 1, COMMENTS.encode(), b"", delimiter.encode(), True
        )
        rest = (
            Rest.NOTHING
            if self._table.is_plain and self._layout.evidence.width == 2
            else Rest.ANYTHING
        )
        line_number = text.line_number
        for block in text.blocks():
            ends, offset, n_lines = scan_pairs(block, syntax_with(), self._layout.ends, rest)
            parts.append(ends.copy())
            for name, place in self._places.items():
                where = place.encode() if isinstance(place, str) else place
                syntax = syntax_with(self._notations[name].has_decimal_comma)
                self._scanned[name].append(scan_values(block, len(ends) // 2, syntax, where))
            line_number += n_lines
            if offset < len(block):
                text.push_back(block[offset:], line_number)
                break
        return join(parts, np.int64)

    def _is_loner(self, fields: list[str]) -> bool:
        tail, head = self._layout.ends
        return (
            len(fields) == len(self._layout.header or ()) > max(tail, head)
            and bool(fields[tail])
            and not fields[head]
        )

    def _text_ends(self) -> Iterator[str]:
        text, delimiter, header = self._text, self._table.delimiter, self._layout.header
        (tail, head), width = self._layout.ends, self._layout.evidence.width
        places = [
            (self._parsed[k].append, self._notations[k].parse, one)
            for k, one in self._places.items()
        ]
        # One such row is a slip, or a cut. Several list the vertices that have no edge.
        has_loners = sum(map(self._is_loner, (fields for _, fields in self._layout.body))) > 1
        for number, fields in self._table.rows_of(text, self.comments):
            if fields == header:
                continue  # files joined end to end repeat it
            if has_loners and self._is_loner(fields):
                fields[head], self.n_loners = fields[tail], self.n_loners + 1
            if len(fields) <= max(tail, head) or not fields[tail] or not fields[head]:
                found = quote((delimiter or " ").join(fields))
                raise InputError(
                    f"line {number}: an edge needs a vertex in columns {tail + 1} and {head + 1}, "
                    f"but the line is {found}; see --columns and --delimiter, "
                    "or --format adjlist for an adjacency list"
                )
            if len(fields) > width and len(self.wide_rows) < MOST_WIDE_ROWS:
                self.wide_rows.append((number, fields))
            for keep, parse, place in places:
                keep(parse(_field(fields, place)))
            yield fields[tail]
            yield fields[head]

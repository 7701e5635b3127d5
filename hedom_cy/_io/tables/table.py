"""The columnar table that every rule works on, whatever it was made from."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._core.floats import as_lengths
from hedom_cy._core.types import Ids, Offsets, Reals
from hedom_cy._errors import InputError, option, quote
from hedom_cy._io.findings import Findings, listed
from hedom_cy._io.tables.evidence import Evidence
from hedom_cy._io.tables.numbers import GAPS, Notation, is_count, notation_of
from hedom_cy._labels import Labels
from hedom_cy._model.vertices import Vertices, find_name

Group = tuple[int, ...]  # columns that share their labels, or the way their numbers are written
Widen = Callable[[Any], Reals]  # turns an array of any type of number into a new one of doubles
GAP = -1
# A postcode, or an id that is too long for a double, must stay as it was written.
CODE = re.compile(r"\0(?:0\d|\d{16,}\0)")


class Words(NamedTuple):
    """The cells of some columns, as codes for their distinct contents."""

    codes: Ids  # a row for each row, and a column for each column. An empty cell is GAP
    names: list[Any] | Offsets  # an array holds integers, in rising order

    def cells(self) -> list[Any]:
        """Return those of the first column, with None for an empty one."""
        names = self.names if isinstance(self.names, list) else self.names.tolist()
        if np.array_equal(self.codes[:, 0], np.arange(len(names))):
            return names
        return list(map([*names, None].__getitem__, self.codes[:, 0].tolist()))


class Numbers(NamedTuple):
    values: Reals  # a row for each row, and a column for each column. NaN where there is none
    fault: str = ""  # the place and the cause, if a cell is neither a number nor a gap

    def checked(self) -> Reals:
        if self.fault:
            raise InputError(self.fault)
        return self.values


class Fact(NamedTuple):
    """A column that describes its rows, as it is kept among the attributes."""

    cells: Any  # a list or an array
    unclear: str = ""  # why it cannot serve as numbers
    original: Any = None  # with nothing lost, if the column has a type of its own

    def add_to(self, vertices: Vertices, name: str, rows: Ids | Offsets | None) -> None:
        """Make it an attribute. `rows` has each vertex's row, or GAP, unless they are in turn."""

        def some(cells: Any) -> Any:
            if rows is None or (isinstance(cells, np.ndarray) and GAP not in rows):
                return cells if rows is None else cells[rows]
            return [None if k == GAP else cells[k] for k in rows.tolist()]

        while name in vertices.attributes:
            name += "_again"
        vertices.attributes[name] = some(self.cells)
        if self.unclear:
            vertices.unclear[name] = self.unclear
        if self.original is not None:
            is_same = self.original is self.cells
            vertices.originals[name] = vertices.attributes[name] if is_same else some(self.original)


def place_of(column: str | int, header: Sequence[str]) -> int:
    """Find a column by its name, or counted from 1."""
    if isinstance(column, str):
        for name in (column, column.strip(), column.strip().lstrip("# ")):
            if (found := find_name(name, header)) is not None:
                return header.index(found)
    if is_count(str(column).strip()) and int(column) >= 1:
        return int(column) - 1
    known = f"there are {listed(header)}" if header else "there is no header"
    raise InputError(f"no column {quote(column)}: {known}, and numbers count from 1")


class Table(ABC):
    """Rows under an optional header. Columns are judged by a sample, and read on demand."""

    findings: Findings
    header: list[str]  # empty if there is none
    keys: Sequence[Any]  # what each column is called as a label or an attribute
    evidence: Evidence  # which ends with the last row, unless that has not been reached
    is_sampled_whole: bool
    is_text: bool  # so a label that is written as an integer is one
    delimiter = ","  # which hints at the decimal mark
    first_number = 1  # of rows that have no names
    index_columns: Group = ()  # the levels of a data frame's index, which follow its columns

    @property
    def row_labels(self) -> Labels | None:
        """Those that come with the table and are no column of it, such as a frame's index."""
        return None

    @abstractmethod
    def place(self, row: int) -> str:
        """Say where a row is, as in "line 7"."""

    @abstractmethod
    def drop_last_row(self) -> None: ...

    def load(self, labels: Sequence[Group], numbers: Sequence[Group], facts: Group = ()) -> None:  # noqa: B027
        """Say what will be asked for, so that it can be read in one pass."""

    @abstractmethod
    def words(self, group: Group) -> Words: ...

    @abstractmethod
    def _plain_numbers(self, group: Group, widen: Widen) -> Reals | None:
        """Return them if they need no interpreting."""

    @abstractmethod
    def fact(self, k: int) -> Fact: ...

    def written_fact(self, k: int) -> Fact:
        """Read numbers that stand in the table as text. Codes, such as postcodes, stay text."""
        words = self.words((k,))
        if not isinstance(words.names, list) or not set(map(type, words.names)) <= {str}:
            return Fact(words.cells())
        if CODE.search("\0".join(["", *words.names, ""])):
            return Fact(words.cells())
        values, fault = self.numbers((k,))
        return Fact(words.cells(), fault) if fault else Fact(values[:, 0])

    @property
    def width(self) -> int:
        return len(self.keys)

    def title(self, k: int) -> str:
        """Name a column in a message."""
        return quote(self.header[k]) if any(self.header[k : k + 1]) else str(k + 1)

    def name_of(self, k: int) -> str:
        """Return what options call a column: its name, or else its number."""
        return "".join(self.header[k : k + 1]) or str(k + 1 if self.header else self.keys[k])

    def holds_amounts(self, k: int) -> bool:
        return self.evidence[k].holds_amounts

    def columns_named(self, wanted: Sequence[str | int]) -> Group:
        places = tuple(place_of(column, self.header) for column in wanted)
        for column, k in zip(wanted, places, strict=True):
            if k >= self.width:
                raise InputError(f"no column {quote(column)}: the table has {self.width}")
        if len(set(places)) < len(places):
            raise InputError(f"{option('columns')} must name different columns")
        return places

    @cached_property
    def _decimal_mark(self) -> str:
        """Return the one that the columns of numbers show beyond doubt, if they agree."""
        columns = (self.evidence[k].cells for k in self.evidence.used if self.holds_amounts(k))
        notations = (notation_of(cells, ",") for cells in columns)
        marks = {one.decimal_mark for one in notations if one.thousands}
        return marks.pop() if len(marks) == 1 else ""

    def notation(self, cells: list[str]) -> Notation:
        return notation_of(cells, self.delimiter, lambda: self._decimal_mark)

    def sampled_numbers(self, group: Group, n_rows: int) -> Reals:
        """Read the first rows for a look at them, with NaN for whatever is no number."""
        columns = (self.evidence[k].cells[:n_rows] for k in group)
        return np.column_stack([self.notation(cells).parse_all(cells) for cells in columns])

    def numbers(
        self, group: Group, meanings: Mapping[str, float] = {}, widen: Widen = as_lengths
    ) -> Numbers:
        """`meanings` has the numbers that some words stand for, in lower case."""
        if (plain := self._plain_numbers(group, widen)) is not None:
            return Numbers(plain)
        codes, names = self.words(group)
        cells = list(map(str, names))

        def where(code: int) -> str:
            row, j = divmod(int((codes == code).argmax()), len(group))
            return f"{self.place(row)}: {quote(cells[code])} in column {self.title(group[j])}"

        notation = self.notation(cells)
        values, fault = np.append(notation.parse_all(cells), np.nan), ""
        for code in np.flatnonzero(np.isnan(values[:-1])).tolist():
            if cells[code].lower() in meanings:
                values[code] = meanings[cells[code].lower()]
            elif not fault and cells[code] not in GAPS:
                fault = f"{where(code)} is no number"
        if notation.unclear and not fault:
            mark = "comma" if "," in notation.unclear else "point"
            fault = (
                f"{where(cells.index(notation.unclear))} has a {mark} that could be a decimal mark "
                "or for thousands; write thousands with no mark, or add a fourth decimal"
            )
        if notation.unit:
            self.findings.note(f"numbers are in {quote(notation.unit)}")
        return Numbers(values[codes], fault)

"""A `Table` of columns in memory: those of pandas, polars or Arrow, or arrays and lists."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.floats import as_array
from hedom_cy._core.numbering import number_integers
from hedom_cy._core.sums import EXACT_SUM_LIMIT
from hedom_cy._core.types import Reals
from hedom_cy._errors import InputError
from hedom_cy._io.findings import Findings
from hedom_cy._io.tables.evidence import HEAD_ROWS, N_RUNS, Evidence
from hedom_cy._io.tables.table import GAP, Fact, Group, Table, Widen, Words
from hedom_cy._io.words import numbered_as_they_appear
from hedom_cy._labels import Labels, as_objects, is_missing

# The rows of each later run of the sample.
RUN_ROWS = 64


def _library(column: Any) -> str:
    return type(column).__module__.partition(".")[0]


def _as_list(column: Any) -> list[Any]:
    if isinstance(column, list | np.ndarray):
        return column if isinstance(column, list) else as_objects(column)
    return column.to_pylist() if _library(column) == "pyarrow" else column.to_list()  # type: ignore[no-any-return]


def _taken(column: Any, rows: Any) -> Any:
    if isinstance(column, list):
        return list(map(column.__getitem__, rows.tolist()))
    return column[rows] if _library(column) == "polars" else column.take(rows)


def _kind(column: Any) -> str:
    """Return NumPy's letter for its type: "f" for floats, "O" for objects, and so on."""
    if isinstance(column, list):
        return "O"
    own = getattr(getattr(column, "dtype", None), "kind", None)
    return str(own or as_array(column[:0]).dtype.kind)


def _fits_numpy(column: Any, kind: str, array: Any) -> bool:
    """Integers with gaps do not, nor times with a zone, nor Arrow's lists."""
    if isinstance(column, list) or isinstance(getattr(column, "dtype", None), np.dtype):
        return True
    is_text = len(array) and isinstance(array[0], str)
    return bool(array.dtype.kind == kind and (kind in "biuf" or is_text))


def _as_text(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    if is_missing(cell):
        return ""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def _integers(column: Any) -> Any:
    """Return a column of whole numbers with no gaps as 64-bit integers, or else None."""
    if _kind(column) not in "iuf" or (array := as_array(column)).dtype.kind not in "iuf":
        return None
    if array.dtype.kind == "f":
        is_whole = (np.floor(array) == array) & (np.abs(array) <= EXACT_SUM_LIMIT)
        return array.astype(np.int64) if is_whole.all() else None
    return array.astype(np.int64) if array.max(initial=0) < 2**63 else None


def _factorized(column: Any) -> tuple[Any, list[Any]]:
    """Return a code for each cell and what the codes stand for, by the library's own means."""
    library = _library(column)
    if library == "pandas":
        codes, distinct = column.factorize()
        return codes, distinct.tolist()
    if library == "pyarrow" and not str(column.type).startswith(("null", "list", "struct")):
        coded = column.combine_chunks().dictionary_encode()
        return coded.indices.cast("int32").fill_null(GAP).to_numpy(), coded.dictionary.to_pylist()
    if library == "polars" and str(column.dtype).startswith(("String", "Categorical", "Enum")):
        import polars

        names = (texts := column.cast(str)).drop_nulls().unique(maintain_order=True)
        codes = texts.cast(polars.Enum(names)).to_physical().cast(polars.Int32)
        return codes.fill_null(GAP).to_numpy(), _as_list(names)
    return numbered_as_they_appear(_as_list(column))


def _tidied(names: list[Any]) -> list[Any]:
    """Write each gap as empty text, and each whole float as the integer that it stands for."""
    if set(map(type, names)) <= {str, int}:
        return names
    return [
        "" if is_missing(one) else int(one) if type(one) is float and one.is_integer() else one
        for one in names
    ]


class FrameTable(Table):
    """`keys` is None for columns with no names. `column_at` gives a column by its place."""

    is_text = False

    def __init__(
        self,
        keys: Sequence[Any] | None,
        shape: tuple[int, int],
        column_at: Callable[[int], Any],
        findings: Findings,
    ) -> None:
        self.findings, self._column_at, self.n_rows = findings, column_at, shape[0]
        self.keys = range(shape[1]) if keys is None else keys
        self.header = [] if keys is None else ["" if key is None else str(key) for key in keys]
        self._n_given_rows, self.first_number = shape[0], 0
        self._sample()

    @classmethod
    def of_columns(cls, columns: dict[Any, Any], n_rows: int, findings: Findings) -> "FrameTable":
        listed = list(columns.values())
        return cls(list(columns), (n_rows, len(listed)), listed.__getitem__, findings)

    def _sample(self) -> None:
        n = self.n_rows
        self.is_sampled_whole = n <= HEAD_ROWS + N_RUNS * RUN_ROWS
        rows = np.arange(n if self.is_sampled_whole else HEAD_ROWS)
        if not self.is_sampled_whole:
            starts = np.linspace(HEAD_ROWS, n - RUN_ROWS, N_RUNS).astype(int)
            rows = np.append(rows, starts[:, None] + np.arange(RUN_ROWS))

        def cells_of(k: int) -> list[str]:
            if k >= self.width:
                return [""] * len(rows)
            return list(map(_as_text, _as_list(_taken(self._column_at(k), rows))))

        self.evidence = Evidence(cells_of, len(rows), self.width)

    def column(self, k: int) -> Any:
        column = self._column_at(k)
        if self.n_rows == self._n_given_rows:
            return column
        return _taken(column, np.arange(self.n_rows))

    def place(self, row: int) -> str:
        return f"row {row + self.first_number:,}"

    def drop_last_row(self) -> None:
        self.n_rows -= 1
        self._sample()

    @cached_property
    def _kinds(self) -> list[str]:
        return [_kind(self._column_at(k)) for k in range(self.width)]

    def holds_amounts(self, k: int) -> bool:
        """Truth values count only where there are no other numbers, as in a table of bits."""
        if self._kinds[k] == "b":
            return set(self._kinds[: self.width - len(self.index_columns)]).isdisjoint("iuf")
        return self._kinds[k] in "iuf" or (self._kinds[k] in "OU" and super().holds_amounts(k))

    def words(self, group: Group) -> Words:
        columns = list(map(self.column, group))
        integers = list(map(_integers, columns))
        if all(one is not None for one in integers):
            codes, distinct = number_integers(np.column_stack(integers).ravel(), Budget())
            return Words(codes.reshape(self.n_rows, len(group)), distinct)
        try:
            factorized = list(map(_factorized, columns))
            listed = [name for _, names in factorized for name in _tidied(names)]
            shared, names = numbered_as_they_appear(["", *listed])
        except TypeError as error:
            both = " or ".join(map(self.title, group))
            raise InputError(f"column {both} holds no labels: {error}") from None
        codes, start = np.empty((self.n_rows, len(group)), np.int32), 1
        for j, (own_codes, own_names) in enumerate(factorized):
            own = shared[start : (start := start + len(own_names))] + GAP
            codes[:, j] = np.append(own, np.int32(GAP))[own_codes]
        return Words(codes, names[1:])

    def _block(self, group: Group, n_rows: int) -> Any:
        """Return these columns as one array, if their library can do that at once."""
        return None

    def _as_reals(self, group: Group, n_rows: int, widen: Widen) -> Reals | None:
        if not all(self._kinds[k] in "biuf" for k in group):
            return None
        if (block := self._block(group, n_rows)) is not None:
            return widen(block)
        # One type for all would widen narrow floats before they are read as decimals.
        arrays = [as_array(self._column_at(k))[:n_rows] for k in group]
        if any(one.dtype == object for one in arrays):
            return None
        return np.column_stack(list(map(widen, arrays)))

    def _plain_numbers(self, group: Group, widen: Widen) -> Reals | None:
        return self._as_reals(group, self.n_rows, widen)

    def sampled_numbers(self, group: Group, n_rows: int) -> Reals:
        plain = self._as_reals(group, min(n_rows, self.n_rows), lambda one: one.astype(float))
        return super().sampled_numbers(group, n_rows) if plain is None else plain

    def fact(self, k: int) -> Fact:
        column = self.column(k)
        cells = original = list(column) if isinstance(column, list) else as_array(column).copy()
        if not _fits_numpy(column, self._kinds[k], cells):
            original = _as_list(column)
        if self._kinds[k] == "O" and self.holds_amounts(k):
            return self.written_fact(k)._replace(original=original)
        return Fact(cells, original=original)


class PandasTable(FrameTable):
    """The levels of its index follow its columns, unless the index only counts the rows."""

    def __init__(self, frame: Any, findings: Findings) -> None:
        self._frame, index, width = frame, frame.index, frame.shape[1]
        is_counted = type(index).__name__ == "RangeIndex" and (index.start, index.step) == (0, 1)
        self.index_columns = () if is_counted else tuple(range(width, width + index.nlevels))

        def column_at(k: int) -> Any:
            return frame.iloc[:, k] if k < width else index.get_level_values(k - width)

        keys = [*frame.columns, *index.names[: len(self.index_columns)]]
        super().__init__(keys, (len(frame), len(keys)), column_at, findings)
        if list(frame.columns) == list(range(width)) and not any(index.names):
            self.header = []

    @cached_property
    def _kinds(self) -> list[str]:
        levels = (self._column_at(k).dtype for k in self.index_columns)
        return [dtype.kind for dtype in (*self._frame.dtypes, *levels)]

    def _block(self, group: Group, n_rows: int) -> Any:
        if not set(group).isdisjoint(self.index_columns):
            return None
        block = self._frame.iloc[:n_rows, list(group)]
        dtype, *others = set(block.dtypes)
        return block.to_numpy() if isinstance(dtype, np.dtype) and not others else None

    @cached_property
    def row_labels(self) -> Labels:
        if not self.index_columns:
            return Labels(range(self.n_rows))
        return Labels(self._frame.index[: self.n_rows].tolist())


class ArrowTable(FrameTable):
    """An index that pandas has stored in it is one again. It may have rows with no labels."""

    def __init__(self, table: Any, findings: Findings, numbers_its_rows: bool = True) -> None:
        if not hasattr(table, "to_batches"):
            import pyarrow

            table = pyarrow.Table.from_batches([table])
        names, self._numbers_its_rows = table.schema.names, numbers_its_rows
        try:
            stored = json.loads((table.schema.metadata or {})[b"pandas"])["index_columns"]
        except (KeyError, TypeError, ValueError):
            stored = []
        levels = [k for k, name in enumerate(names) if name in stored]
        order = [k for k in range(len(names)) if k not in levels] + levels
        self.index_columns = tuple(range(len(order) - len(levels), len(order)))

        def column_at(k: int) -> Any:
            column = table.column(order[k])
            is_coded = hasattr(column.type, "index_type")
            return column.cast(column.type.value_type) if is_coded else column

        keys = [None if names[k].startswith("__index_level_") else names[k] for k in order]
        super().__init__(keys, table.shape, column_at, findings)

    @cached_property
    def row_labels(self) -> Labels | None:
        levels = [_as_list(self.column(k)) for k in self.index_columns]
        if len(levels) > 1:
            return Labels(list(zip(*levels, strict=True)))
        if levels:
            return Labels(levels[0])
        return Labels(range(self.n_rows)) if self._numbers_its_rows else None


class PolarsTable(FrameTable):
    def __init__(self, frame: Any, findings: Findings) -> None:
        super().__init__(frame.columns, frame.shape, frame.to_series, findings)

    @property
    def row_labels(self) -> Labels:
        return Labels(range(self.n_rows))


def table_of_frame(frame: Any, findings: Findings) -> FrameTable:
    if hasattr(frame, "iloc"):
        return PandasTable(frame, findings)
    return (ArrowTable if _library(frame) == "pyarrow" else PolarsTable)(frame, findings)


def table_of_rows(rows: Iterable[Any], findings: Findings) -> FrameTable:
    array = rows if isinstance(rows, np.ndarray) else np.array(list(rows), object)
    if array.ndim != 2:
        raise InputError("a table with a row for each pair needs rows of one length")
    return FrameTable(None, array.shape, lambda k: array[:, k], findings)

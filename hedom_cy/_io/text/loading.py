"""Splitting blocks of lines into columns, and parsing their numbers, by `numpy.loadtxt`.

NumPy is given each byte as a character, so that it stores a label as its UTF-8 and the compiled
vocabulary can number it.
"""

from itertools import groupby
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids, Reals
from hedom_cy._io.arrays import join
from hedom_cy._io.compiled import Vocabulary
from hedom_cy._io.tables.table import GAP, Group, Words
from hedom_cy._io.text.rows import unpadded
from hedom_cy._io.words import numbered_as_they_appear

# What is done with a column, as a type of NumPy's. Words have a third, which fits their length.
NUMBER, UNUSED = "f8", "S1"
# Longer words than this become Python objects, since NumPy gives each cell room for the longest.
LONGEST_STORED = 96
# The gaps that are common enough to be worth filling before NumPy sees them.
FILLED_GAPS = (b"", b"NA", b'""')
# Decimal commas become points, and back again in the labels. A point between thousands then fails.
SWAPPED_MARKS = bytes.maketrans(b".,", b",.")


def _with_gaps_filled(lines: list[bytes], mark: bytes) -> list[bytes]:
    text = b"\0".join([b"", *lines, b""])
    for gap in FILLED_GAPS:
        for left, right in ((mark, mark), (mark, mark), (mark, b"\0"), (b"\0", mark)):
            text = text.replace(left + gap + right, left + b"nan" + right)
    return text.split(b"\0")[1:-1]


def _records(lines: list[bytes], delimiter: str, kinds: list[str]) -> Any:
    """Return a field for each run of columns of one kind."""
    fields = [(f"f{j}", kind, (len(list(run)),)) for j, (kind, run) in enumerate(groupby(kinds))]
    options = {"comments": None, "quotechar": '"', "encoding": "latin-1", "ndmin": 1}
    records = np.loadtxt(lines, fields, delimiter=delimiter, **options)  # type: ignore[call-overload]
    if len(records) != len(lines):
        raise ValueError("a line is empty, or a quote runs over several")
    return records


def _of_kind(records: Any, kind: str) -> Any:
    parts = [records[name] for name in records.dtype.names if records[name].dtype == kind]
    return parts[0] if len(parts) == 1 else np.hstack(parts)


class Loader:
    """Gathers some groups of columns as words, and others as numbers, block by block.

    `labels` says of each group how many different words to make room for.
    """

    def __init__(
        self,
        width: int,
        labels: dict[Group, int],
        numbers: list[Group],
        longest_word: int,
        has_decimal_comma: bool,
    ) -> None:
        self._width, self._swaps = width, has_decimal_comma
        self._of_words = sorted({k for group in labels for k in group})
        self._of_numbers = sorted({k for group in numbers for k in group})
        self._vocabularies = {group: Vocabulary(n_words) for group, n_words in labels.items()}
        self._codes: dict[Group, list[Ids]] = {group: [] for group in labels}
        self._values: dict[Group, list[Reals]] = {group: [] for group in numbers}
        self._word_bytes = (longest_word // 8 + 2) * 8

    def _kinds(self, word_kind: str, number_kind: str) -> list[str]:
        kinds = dict.fromkeys(self._of_words, word_kind) | dict.fromkeys(
            self._of_numbers, number_kind
        )
        return [kinds.get(k, UNUSED) for k in range(self._width)]

    def parse(self, lines: list[bytes], delimiter: str) -> tuple[Any, Any, bool]:
        """Return the words and the numbers, and whether each line had all of some plain numbers.

        Raise ValueError unless each line is a row of this width, with numbers or gaps where due.
        """
        word_kind = f"S{self._word_bytes}" if self._word_bytes <= LONGEST_STORED else "O"
        is_full = bool(self._of_numbers)
        try:
            of_words = of_numbers = _records(lines, delimiter, self._kinds(word_kind, NUMBER))
        except ValueError:
            if not self._of_numbers:
                raise
            filled, is_full = _with_gaps_filled(lines, delimiter.encode()), False
            of_numbers = _records(filled, delimiter, self._kinds(UNUSED, NUMBER))
            of_words = self._of_words and _records(lines, delimiter, self._kinds(word_kind, UNUSED))
        words = np.ascontiguousarray(_of_kind(of_words, word_kind)) if self._of_words else None
        last_bytes = np.s_[:, self._word_bytes - 1 :: self._word_bytes]
        if words is not None and word_kind != "O" and words.view(np.uint8)[last_bytes].any():
            self._word_bytes *= 2  # a word may have been cut short
            return self.parse(lines, delimiter)
        return words, _of_kind(of_numbers, NUMBER) if self._of_numbers else None, is_full

    def prepared(self, text: bytes) -> bytes:
        return text.translate(SWAPPED_MARKS) if self._swaps else text

    def add(self, words: Any, numbers: Any) -> None:
        for group, vocabulary in self._vocabularies.items():
            cells = words.take(np.searchsorted(self._of_words, group), axis=1).ravel()
            if cells.dtype == object:
                data = np.frombuffer("\0".join([*cells, ""]).encode("latin-1"), np.uint8)
                self._codes[group].append(vocabulary.codes(data, len(cells), 0))
            else:
                codes = vocabulary.codes(cells.view(np.uint8), len(cells), cells.itemsize)
                self._codes[group].append(codes)
        for group, parts in self._values.items():
            parts.append(numbers.take(np.searchsorted(self._of_numbers, group), axis=1).ravel())

    def words(self, group: Group) -> Words:
        """Cells that differ only by their padding become one word."""
        vocabulary = self._vocabularies.pop(group)
        joined = self.prepared(vocabulary.joined()).decode()
        codes, names = join(self._codes[group], np.int32), joined.split("\0")[:-1]
        if vocabulary.has_blanks or "\xa0" in joined or "\ufeff" in joined:
            merged, names = numbered_as_they_appear(["", *map(unpadded, names)])
            codes, names = (merged[1:] + GAP)[codes], names[1:]
        return Words(codes.reshape(-1, len(group)), names)

    def numbers(self, group: Group) -> Reals:
        return join(self._values[group], np.float64).reshape(-1, len(group))

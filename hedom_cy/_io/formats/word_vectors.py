"""The formats of word2vec, fastText and GloVe, which have no comments and no quotes."""

from itertools import islice

import numpy as np

from hedom_cy._errors import InputError
from hedom_cy._io.source import Text
from hedom_cy._io.tables.frames import FrameTable
from hedom_cy._io.tables.numbers import are_counts, are_numbers, is_number

# With more numbers than this after a word, a line is a word's vector, and a word may be any sign.
MOST_PLACE_AXES = 8


def read(text: Text) -> FrameTable | None:
    """Return a table of the words and then their vectors, or None if it is another format."""
    lines = [raw.decode().rstrip().split(" ") for _, raw in islice(text.peek(), 2)]
    first, second = [*lines, [""], [""]][:2]
    width = len(second) - 1
    has_counts = len(first) == 2 and are_counts(first) and int(first[1]) == width > 1
    is_wide = MOST_PLACE_AXES < width == len(first) - 1 and not is_number(first[0])
    if not (has_counts or is_wide) or not are_numbers(first[1:] + second[1:]) or "," in second[1]:
        return None
    rows = [line.partition(" ") for line in text.lines() if line.strip()][has_counts:]
    if has_counts and len(rows) != int(first[0]):
        raise InputError(f"line 1 promises {first[0]} vectors, and there are {len(rows):,}")
    try:
        vectors = np.loadtxt([row[2] or "?" for row in rows], comments=None, ndmin=2)
    except ValueError:
        faulty = (k for k, row in enumerate(rows) if not _is_vector(row[2].split(), width))
        number = next(faulty, 0) + 1 + has_counts
        raise InputError(f"line {number}: expected a word and {width} numbers") from None
    columns = [[row[0] for row in rows], *vectors.T]
    table = FrameTable(
        range(1, width + 2), (len(rows), width + 1), columns.__getitem__, text.findings
    )
    table.header, table.is_text, table.first_number = [], True, 1
    return table


def _is_vector(words: list[str], width: int) -> bool:
    return len(words) == width and are_numbers(words)

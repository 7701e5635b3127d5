"""The quick way through a text whose two ends are plain integers: the compiled scanner."""

from collections.abc import Sequence

import numpy as np

from hedom_cy._core.types import Offsets, Reals
from hedom_cy._io.arrays import count_of, join
from hedom_cy._io.compiled import Rest, Syntax, scan_pairs, scan_values
from hedom_cy._io.tables.evidence import Pair
from hedom_cy._io.text.rows import COMMENTS
from hedom_cy._io.text.sample import Sample


def _syntax(sample: Sample, has_decimal_comma: bool = False) -> Syntax:
    marks = COMMENTS.encode(), b"", sample.delimiter.encode()
    return Syntax(0, 2**63 - 1, *marks, labels=True, has_decimal_comma=has_decimal_comma)


def scan_plain_pairs(sample: Sample, columns: Pair) -> Offsets | None:
    """Stream through lines of two numbers. If another line comes, leave the text as it was."""
    text, syntax = sample.text, _syntax(sample)
    parts: list[Offsets] = []
    line_counts: list[int] = []
    for block in text.blocks():
        ends, offset, n_lines = scan_pairs(block, syntax, columns, Rest.NOTHING)
        if offset < len(block):
            # The lines so far are written again, since holding them would double the memory.
            line = b"%%d%b%%d\n" % (sample.delimiter or " ").encode()
            pairs = (part.reshape(-1, 2)[:, list(columns)].ravel().tolist() for part in parts)
            again = [
                line * (len(some) // 2) % tuple(some) + b"\n" * (n_lines - len(some) // 2)
                for some, n_lines in zip(pairs, line_counts, strict=True)
            ]
            text.push_back([*again, block])
            return None
        parts.append(ends.copy())
        line_counts.append(n_lines)
    return join(parts, np.int64)


def scan_with_values(
    sample: Sample, columns: Pair, places: Sequence[int | bytes], has_decimal_comma: bool
) -> tuple[Offsets, list[Reals]] | None:
    """Read also a number from each of the `places`, which are as `scan_values` takes them.

    Return None unless every line has all its numbers. Nothing is used up.
    """
    syntax, blocks, n_rows = _syntax(sample, has_decimal_comma), sample.text.hold(), 0
    most_rows = (
        sum(count_of(b"\n", block) for block in blocks) if sample.is_plain else sample.n_lines
    )
    ends, values = np.empty(2 * most_rows, np.int64), [np.empty(most_rows) for _ in places]
    for block in blocks:
        found, offset, _ = scan_pairs(block, syntax, columns, Rest.ANYTHING)
        if offset < len(block):
            return None
        rows = slice(n_rows, n_rows := n_rows + len(found) // 2)
        ends[2 * rows.start : 2 * n_rows] = found
        for place, numbers in zip(places, values, strict=True):
            numbers[rows] = scan_values(block, len(found) // 2, syntax, place)
            if np.isnan(numbers[rows]).any():
                return None
    return ends[: 2 * n_rows], [numbers[:n_rows] for numbers in values]

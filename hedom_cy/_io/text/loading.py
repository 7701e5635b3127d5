"""Splitting a block of lines into columns, and parsing its numbers, by `numpy.loadtxt`."""

from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._core.types import Reals

# What is done with a column, as a type of NumPy's.
WORD, NUMBER, UNUSED = "O", "f8", "U1"
# The gaps that are common enough to be worth filling before NumPy sees them.
FILLED_GAPS = ("", "NA", '""')


class Loaded(NamedTuple):
    words: Any  # a column of objects for each WORD column, from left to right
    numbers: Reals  # and one for each NUMBER column


def _columns(lines: list[str], delimiter: str, kinds: list[str]) -> Loaded:
    runs = [(kind, len(list(run))) for kind, run in groupby(kinds)]
    fields = [(f"f{j}", kind, (n,)) for j, (kind, n) in enumerate(runs)]
    records = np.loadtxt(lines, fields, None, delimiter or None, quotechar='"', ndmin=1)
    if len(records) != len(lines):
        raise ValueError("a quote runs over several lines")

    def joined(wanted: str) -> Any:
        parts = [records[name] for name, kind, _ in fields if kind == wanted]
        return np.hstack(parts) if parts else np.empty((len(lines), 0), wanted)

    return Loaded(joined(WORD), joined(NUMBER))


def _as_numpy_reads_them(lines: list[str], delimiter: str, has_decimal_comma: bool) -> list[str]:
    text = "\0".join(["", *lines, ""])
    if has_decimal_comma:
        # A point is then for thousands, which must fail here and be left to the slow way.
        text = text.replace(".", "?").replace(",", ".")
    mark = delimiter or " "
    for gap in FILLED_GAPS[not delimiter :]:
        for left, right in ((mark, mark), (mark, mark), (mark, "\0"), ("\0", mark)):
            text = text.replace(left + gap + right, f"{left}nan{right}")
    return text.split("\0")[1:-1]


def load(lines: list[str], delimiter: str, kinds: list[str], has_decimal_comma: bool) -> Loaded:
    """Raise ValueError unless each line is a row of this width, with plain numbers where due."""
    try:
        if not has_decimal_comma:
            return _columns(lines, delimiter, kinds)
    except ValueError:
        if NUMBER not in kinds:
            raise

    def only(wanted: str) -> list[str]:
        return [kind if kind == wanted else UNUSED for kind in kinds]

    rewritten = _as_numpy_reads_them(lines, delimiter, has_decimal_comma)
    words, numbers = _columns(rewritten, delimiter, only(NUMBER))
    return Loaded(_columns(lines, delimiter, only(WORD)).words if WORD in kinds else words, numbers)

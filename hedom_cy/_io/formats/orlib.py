"""OR-Library set cover: ``m n``, then costs and rows, or, for the rail files, costed columns."""

from itertools import islice

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.rows import tidy_rows, transpose
from hedom_cy._core.types import Ids, Rows
from hedom_cy._errors import InputError
from hedom_cy._io.arrays import join
from hedom_cy._io.compiled import Syntax, scan_rows
from hedom_cy._io.formats.numbered import numbered
from hedom_cy._io.source import Text
from hedom_cy._limits import MOST_VERTICES
from hedom_cy._model import Sets

OPENING_LINES = 200


def _numbers(text: Text) -> Ids | None:
    parts = []
    for block in text.hold():
        _, entries, offset, _ = scan_rows(block, Syntax(0, MOST_VERTICES), 0, 1)
        if offset < len(block):
            return None
        parts.append(entries)
    return join(parts, np.int32)


def _counted_lists(numbers: Ids, n_lists: int, lead: int, highest: int) -> tuple[Rows, Ids] | None:
    """Lists that each follow `lead` numbers and their length, and the first number before each."""
    places: list[int] = []
    place, cells = 0, numbers.data
    while len(places) < n_lists and place + lead < len(numbers):
        places.append(place)
        place += lead + 1 + cells[place + lead]
    if len(places) < n_lists or place != len(numbers):
        return None
    heads = np.array(places, np.int64)
    items = np.delete(numbers, np.concatenate([heads, heads + lead])) - 1
    if not len(items) or items.min() < 0 or items.max() >= highest:
        return None
    starts = np.append(0, np.cumsum(numbers[heads + lead], dtype=np.int64))
    return tidy_rows(starts, items, Budget()), numbers[heads]


def parse(text: Text) -> Sets | None:
    """None unless every number of the file has its place. Nothing is used up."""
    numbers = _numbers(text)
    if (
        numbers is None
        or len(numbers) < 2
        or not 0 < min(numbers[:2]) <= max(numbers[:2]) < len(numbers)
    ):
        return None
    m, n = map(int, numbers[:2])
    if by_rows := _counted_lists(numbers[2 + n :], m, 0, n):
        sets, costs = by_rows[0], numbers[2 : 2 + n]
    elif by_columns := _counted_lists(numbers[2:], n, 1, m):
        sets, costs = transpose(by_columns[0], m, Budget()), by_columns[1]
    else:
        return None
    model = Sets(numbered(n), sets, other_targets=numbered(m), cost_attribute="weight")
    model.vertices.attributes["weight"] = costs.copy()
    return model


def may_be(text: Text) -> bool:
    """Whether two counts stand above numbers that are no table."""
    lines = [words for _, line in islice(text.peek(), OPENING_LINES) if (words := line.split())]
    if len(lines) < 2 or len(lines[0]) != 2 or not all(map(bytes.isdigit, lines[0] + lines[1])):
        return False
    widths = set(map(len, lines[1:]))
    return widths != {2, 3} and (len(widths) > 1 or max(widths) > 4)


def read(text: Text) -> Sets:
    if (model := parse(text)) is None:
        raise InputError(
            "not an OR-Library set cover: its numbers do not add up to the rows and columns that "
            "the first two count; is the file cut short?"
        )
    return model

"""Edge lengths: which attribute has them, and how they become whole numbers."""

import math

import numpy as np

from hedom_cy._core.types import Offsets, Reals
from hedom_cy._errors import InputError, quote
from hedom_cy._io.content import Content

USUAL_NAMES = {"distance": ("length", "weight"), "similarity": ("similarity", "weight")}
# In these, an edge's only number is taken whatever its name.
TABLE_FORMATS = ("", "edge list", "DOT", "JSON", "GML")
# Lengths are rounded down to this share of the distance. Their sums are then the same in any order.
LENGTH_UNITS = 1 << 52
# And a path may be this much longer, which is more than adding up its lengths can err by.
WHOLE_LIMIT = LENGTH_UNITS + (LENGTH_UNITS >> 42)


def _find(content: Content, name: str | None, option: str) -> str:
    names = list(content.edge_attributes)
    for wanted in USUAL_NAMES[option] if name is None else [name]:
        if wanted in names:
            return wanted
        if found := [one for one in names if one.casefold() == wanted.casefold()]:
            return found[0]
    if name is None and len(names) == 1 and (content.format in TABLE_FORMATS or content.is_table):
        return names[0]
    needs = (
        "distance needs edge lengths"
        if option == "distance"
        else f"{option} needs numbers on the edges"
    )
    problem = needs if name is None else f"no edge has a {quote(name)}"
    if not names:
        raise InputError(f"{problem}, and none were found; for hops, use radius")
    raise InputError(f"{problem}: name one of {quote(', '.join(names))} as the length")


def has_lengths(content: Content) -> bool:
    names = {name.casefold() for name in content.edge_attributes}
    return bool(names if content.format in TABLE_FORMATS else names & {*USUAL_NAMES["distance"]})


def name_of_edge(content: Content, edge: int) -> str:
    tail, head = map(quote, content.labels.names_of(content.ends[2 * edge : 2 * edge + 2]))
    return f"the edge from {tail} to {head}"


def edge_numbers(content: Content, name: str | None, option: str) -> Reals:
    """Infinite for a loop. Only a similarity may be negative."""
    if not len(content.ends):
        return np.empty(0)
    name = _find(content, name, option)
    if name in content.unclear:
        raise InputError(content.unclear[name])
    numbers, ends = content.edge_attributes[name], content.ends.reshape(-1, 2)
    is_loop = ends[:, 0] == ends[:, 1]
    if (bad := ~(numbers >= (0 if option == "distance" else -math.inf)) & ~is_loop).any():
        edge = int(bad.argmax())
        fault = "no number as its" if math.isnan(numbers[edge]) else "a negative"
        raise InputError(f"{name_of_edge(content, edge)} has {fault} {quote(name)}")
    return np.where(is_loop, math.inf, numbers + 0.0)  # and no zero is negative


def whole_lengths(lengths: Reals, distance: float) -> Offsets:
    """In units in which `distance` is just under WHOLE_LIMIT. What is longer is one more."""
    with np.errstate(all="ignore"):
        units = np.where(lengths == 0, 0, lengths / distance * LENGTH_UNITS)
    return np.where(units <= WHOLE_LIMIT, units, WHOLE_LIMIT + 1).astype(np.int64)

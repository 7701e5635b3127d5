"""Numbering labels that are Python objects, in compiled code where all of them are text."""

from typing import Any

import numpy as np

from hedom_cy._core.numbering import number_objects
from hedom_cy._core.types import Ids
from hedom_cy._io.compiled import Vocabulary

# A dictionary of so few stays in the cache, and is as quick.
FEW_LABELS = 1000


def codes_in(vocabulary: Vocabulary, texts: list[Any], adds: bool = True) -> Ids | None:
    """Return None if one of them is no string, or has a zero character in it."""
    try:
        data = "\0".join(texts).encode(errors="surrogatepass") + b"\0"
    except TypeError:
        return None
    array = np.frombuffer(data, np.uint8)
    if len(array) - np.count_nonzero(array) != max(1, len(texts)):
        return None
    return vocabulary.codes(array, len(texts), 0, adds)


def numbered_as_they_appear(labels: list[Any]) -> tuple[Ids, list[Any]]:
    """Return an id for each hashable label, and the label of each id."""
    if len(labels) > FEW_LABELS and (codes := codes_in(Vocabulary(), labels)) is not None:
        # The caller's own objects are kept, since they may be of a subclass such as an enum.
        is_first = np.diff(np.maximum.accumulate(codes), prepend=-1) > 0
        return codes, list(map(labels.__getitem__, np.flatnonzero(is_first).tolist()))
    index: dict[Any, int] = {}
    return number_objects(labels, index), list(index)

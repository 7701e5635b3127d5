"""Helpers for long arrays of numbers and of bytes."""

from typing import Any, TypeVar

import numpy as np

Part = TypeVar("Part", bound=np.ndarray[Any, Any])


def join(parts: list[Part], dtype: type) -> Part:
    """Like concatenate, but frees each part once it is copied, so the data is never held twice."""
    end = sum(map(len, parts))
    whole: Any = np.empty(end, dtype)
    while parts:
        part = parts.pop()
        whole[end - len(part) : end] = part
        end -= len(part)
    return whole  # type: ignore[no-any-return]


def count_of(byte: bytes, data: bytes) -> int:
    """As `data.count`, which takes ten times as long where the byte is frequent."""
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == byte[0]))

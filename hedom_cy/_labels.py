"""The caller's names for the vertices, and the way between them and dense ids."""

import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from hedom_cy._core.types import Ids, Offsets
from hedom_cy._errors import InputError, quote
from hedom_cy._result import Result

BOOLEANS = {bool, np.bool_}
LONGEST_INTEGER = 20


def as_objects(array: np.ndarray[Any, Any]) -> Any:
    """As `tolist`, which would turn times in nanoseconds into integers."""
    objects = array.tolist()
    is_lost = array.dtype.kind in "Mm" and array.ndim == 1 and int in map(type, objects)
    return list(array) if is_lost else objects


def is_missing(value: Any) -> bool:
    """Whether it is None, NaN, or another library's mark for a gap."""
    if isinstance(value, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(value != value)
    return value is None or type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _no_mask(role: str) -> InputError:
    return InputError(f"{role} must list vertices, not be a mask of booleans")


def listed_labels(wanted: Any, role: str) -> list[Any]:
    """Return a new list of the vertices of a collection or a Result; `role` names the argument."""
    if isinstance(wanted, Result):
        return list(wanted.vertices)
    if isinstance(wanted, np.ndarray):
        wanted = as_objects(wanted)
    if isinstance(wanted, str | bytes) or not isinstance(wanted, Iterable):
        raise TypeError(f"{role} must be a collection of vertices, not {quote(wanted)}")
    if isinstance(wanted, Mapping) and any(v is False or v is np.False_ for v in wanted.values()):
        raise _no_mask(role)
    return list(wanted)


class Labels:
    """A range, a sorted array of integers, or a list of any hashable objects."""

    def __init__(self, names: range | Offsets | list[Hashable]) -> None:
        self.names = names

    def __len__(self) -> int:
        return len(self.names)

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.names,)

    @property
    def are_integers(self) -> bool:
        return not isinstance(self.names, list)

    @cached_property
    def _index(self) -> dict[Hashable, int]:
        return dict(zip(self.names, range(len(self.names)), strict=True))

    @cached_property
    def all(self) -> Sequence[Any]:
        names = self.names
        return names if isinstance(names, range) else tuple(self.names_of(np.arange(len(names))))

    def name_of(self, vertex: int) -> Any:
        return self.names_of(np.array([vertex]))[0]

    def names_of(self, ids: Ids | Offsets) -> list[Any]:
        names = self.names
        if isinstance(names, list):
            return list(map(names.__getitem__, ids.tolist()))
        numbers = ids.astype(np.int64) + names.start if isinstance(names, range) else names[ids]
        listed: list[Any] = numbers.tolist()
        return listed

    def find(self, name: object) -> int | None:
        """The id of a label, or None."""
        names = self.names
        if isinstance(names, list):
            try:
                return self._index.get(name)
            except TypeError:
                return None
        number = _as_integer(name)
        if number is None or not len(names) or not int(names[0]) <= number <= int(names[-1]):
            return None
        if isinstance(names, range):
            return number - names.start
        place = int(names.searchsorted(number))
        return place if names[place] == number else None

    def find_written(self, word: str) -> int | None:
        """The id of the label that a file writes so, or None."""
        vertex = None if self.are_integers else self.find(word)
        if vertex is None and word.removeprefix("-").isdecimal() and len(word) <= LONGEST_INTEGER:
            return self.find(int(word))
        return vertex

    def find_all(self, numbers: Offsets) -> Ids | None:
        """The ids of integer labels, all at once; None unless every one is a vertex."""
        names = self.names
        if isinstance(names, list) or not len(names) or numbers.dtype != np.int64:
            return None
        ids = numbers - names.start if isinstance(names, range) else names.searchsorted(numbers)
        if not ((ids >= 0) & (ids < len(names))).all():
            return None
        return (
            ids.astype(np.int32)
            if isinstance(names, range) or (names[ids] == numbers).all()
            else None
        )

    def ids_of(self, wanted: Iterable[Any] | Result, role: str) -> Ids:
        """The ids of some labels; `role` names the argument if one is not a vertex."""
        wanted = listed_labels(wanted, role)
        if set(map(type, wanted)) & BOOLEANS and (
            self.are_integers or not set(map(type, self.names)) & BOOLEANS
        ):
            raise _no_mask(role)
        if (
            set(map(type, wanted)) == {int}
            and (found := self.find_all(np.array(wanted))) is not None
        ):
            return found
        ids = list(map(self.find, wanted))
        if None in ids:
            raise InputError(f"{role}: {quote(wanted[ids.index(None)])} is not in the graph")
        return np.array(ids, np.int32)


def _as_integer(name: Any) -> int | None:
    try:
        return operator.index(name)
    except TypeError:
        return int(name) if isinstance(name, float | np.floating) and name.is_integer() else None

"""The options that say what a valid answer is and what it costs."""

import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._errors import InputError, quote


class Terms(NamedTuple):
    weight: Any = None
    directed: bool | None = None
    radius: int = 1
    total: bool = False
    required: Iterable[Any] | None = None
    forbidden: Iterable[Any] | None = None
    targets: Iterable[Any] | None = None

    def check(self) -> None:
        """As far as that can be done without the graph."""
        for name, flag in (("directed", self.directed), ("total", self.total)):
            if flag is not None and not isinstance(flag, bool | np.bool_ | int):
                raise TypeError(f"{name} must be True or False, not {quote(flag)}")
        if operator.index(self.radius) < 0:
            raise InputError("radius must not be negative")

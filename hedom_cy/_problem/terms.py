"""The options that say what a valid answer is and what it costs."""

import math
import numbers
import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._errors import InputError, quote

SHAPED = "directed total demand best_effort budget share"
# Each option, and those that it does not go with.
CLASHES = {
    "distance": "radius similarity",
    "similarity": "radius connected independent",
    "budget": "share best_effort",
    "share": "best_effort",
    "connected": f"independent {SHAPED}",
    "independent": SHAPED,
}
FOR_GRAPHS_ONLY = "directed radius total targets distance similarity connected independent"
FOR_EDGES_ONLY = "directed radius total length connected independent"


class Terms(NamedTuple):
    weight: Any = None
    directed: bool | None = None
    radius: int = 1
    total: bool = False
    required: Iterable[Any] | None = None
    forbidden: Iterable[Any] | None = None
    targets: Iterable[Any] | None = None
    distance: float | None = None
    length: str | None = None
    demand: Any = None
    best_effort: bool = False
    budget: float | None = None
    share: float | None = None
    value: Any = None
    connected: bool = False
    independent: bool = False
    similarity: float | None = None
    candidates: Iterable[Any] | None = None

    def uses(self, name: str) -> bool:
        given, default = getattr(self, name), self._field_defaults[name]
        if name in ("radius", "demand") and isinstance(given, numbers.Real):
            return bool(given != 1)
        return bool(given) if default is False or name == "directed" else given is not None

    def refuse(self, names: str, reason: str) -> None:
        """`reason` has a place for the first of these options that is used."""
        for name in filter(self.uses, names.split()):
            raise InputError(reason.format(name))

    def check(self) -> None:
        """As far as that can be done without the graph."""
        for name in ("directed", "total", "best_effort", "connected", "independent"):
            flag = getattr(self, name)
            if flag is not None and not isinstance(flag, bool | np.bool_ | int):
                raise TypeError(f"{name} must be True or False, not {quote(flag)}")
        if operator.index(self.radius) < 0:
            raise InputError("radius must not be negative")
        for name, highest in (("distance", math.inf), ("budget", math.inf), ("share", 1)):
            number = getattr(self, name)
            if number is not None and not isinstance(number, numbers.Real):
                raise TypeError(f"{name} must be a number, not {quote(number)}")
            if number is not None and not 0 <= float(number) <= highest:
                span = "0 or more" if highest > 1 else "from 0 to 1"
                raise InputError(f"{name} must be {span}, not {quote(number)}")
        if self.length is not None and not isinstance(self.length, str):
            raise TypeError(f"length must name an edge attribute, not be {quote(self.length)}")
        if self.similarity is not None and not isinstance(self.similarity, numbers.Real):
            raise TypeError(f"similarity must be a number, not {quote(self.similarity)}")
        if self.similarity is not None and math.isnan(self.similarity):
            raise InputError("similarity must be a number, not nan")
        if self.distance is None and self.similarity is None:
            self.refuse("length", "{} is of use only with distance or similarity")
        for name in filter(self.uses, CLASHES):
            self.refuse(CLASHES[name], f"{name} cannot be combined with {{}}")

    def vertex_attributes(self) -> list[str]:
        return [one for one in (self.weight, self.demand, self.value) if isinstance(one, str)]

"""What `solve` returns."""

from dataclasses import dataclass, field
from typing import Any, NotRequired, SupportsIndex, TypedDict

from hedom_cy import _restore
from hedom_cy._errors import require_known_version

# Version 1 pickled the object itself: the class stays in this module for its sake.
RESULT_STATE_VERSION = 3
NEWER_FIELDS = "covered covered_bound distance distance_bound upper_bound".split()


class Point(TypedDict):
    elapsed: float
    size: int
    cost: float
    covered: NotRequired[float]  # under a budget
    distance: NotRequired[float]  # for k-center


class Stage(Point):
    name: str


@dataclass(frozen=True, kw_only=True)
class Result:
    """A valid answer, and how it was found. ``--json`` prints the same fields."""

    vertices: list[Any] = field(repr=False)
    """The chosen vertices, under the caller's labels."""
    size: int
    cost: float
    """The total weight; the size, when there are no weights."""
    lower_bound: float
    """No valid answer costs less."""
    optimal: bool
    """Whether the answer meets its bound: `cost`, or else `covered` or `distance`."""
    elapsed: float
    stop_reason: str
    """optimal, settled, finished, time_limit, work_limit, callback, signal, out_of_memory or
    highs_failed."""
    n_vertices: int
    n_edges: int
    stages: list[Stage] = field(repr=False)
    """The best answer at the end of each stage."""
    history: list[Point] = field(repr=False)
    """The best answer as it improved."""
    covered: float | None = None
    """The value of the targets that have all they need. None if an earlier release stored this."""
    covered_bound: float | None = None
    """No valid answer dominates more."""
    short: list[Any] = field(default_factory=list, repr=False)
    """With `best_effort`, the targets that cannot have all they need."""
    distance: float | None = None
    """From `k_center`: the answer dominates within this."""
    distance_bound: float | None = None
    """No k vertices do with less."""
    upper_bound: float | None = None
    """From `maximum_independent_set`: no independent set is larger, or heavier."""

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """Pickles of version 1 come this way, and lack the newer fields."""
        vars(self).update({"short": []} | dict.fromkeys(NEWER_FIELDS) | fields)

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        if type(self) is not Result:
            return super().__reduce_ex__(protocol)
        return _restore, ("Result", RESULT_STATE_VERSION, dict(vars(self)))

    @classmethod
    def _from_state(cls, version: int, state: dict[str, Any]) -> "Result":
        require_known_version("Result", version, RESULT_STATE_VERSION)
        return cls(**state)

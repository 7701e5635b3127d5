"""What `solve` returns."""

from dataclasses import dataclass, field
from typing import Any, TypedDict


class Point(TypedDict):
    elapsed: float
    size: int
    cost: float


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
    """Whether `lower_bound` meets `cost`."""
    elapsed: float
    stop_reason: str
    """optimal, settled, finished, time_limit, work_limit, callback, signal or out_of_memory."""
    n_vertices: int
    n_edges: int
    stages: list[Stage] = field(repr=False)
    """The best answer at the end of each stage."""
    history: list[Point] = field(repr=False)
    """The best answer as it improved."""

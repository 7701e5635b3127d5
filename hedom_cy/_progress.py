"""What a callback is told."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a run. `size` and `cost` are those of the best answer so far."""

    phase: str
    size: int
    cost: float
    lower_bound: float
    elapsed: float
    time_left: float
    """Infinite when there is no time limit."""
    covered: float | None = None
    """Under a budget, the value that the best answer dominates."""
    distance: float | None = None
    """For `k_center`, what the best answer dominates within."""

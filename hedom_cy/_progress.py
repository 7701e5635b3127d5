"""What a callback is told."""

import math
from dataclasses import dataclass
from typing import Any

from hedom_cy._result import relative_gap


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a run.

    Attributes
    ----------
    phase
        The name of the stage that the run is in.
    size, cost
        The number of vertices in the best answer so far, and their total weight.
    objective, bound, gap
        As in `Result`, for that answer. Before there is one, the objective may be infinite.
    lower_bound
        No valid answer costs less.
    elapsed, time_left
        In seconds. The time left is infinite when there is no time limit.
    covered
        Under a budget, the value that the best answer dominates; otherwise None.
    distance
        For `k_center`, the largest distance from a target to the best answer; otherwise None.
    """

    phase: str
    size: int
    cost: float
    lower_bound: float
    elapsed: float
    time_left: float
    covered: float | None = None
    distance: float | None = None
    objective: float = math.nan
    bound: float = math.nan
    gap: float = math.nan

    def __post_init__(self) -> None:
        """Derive the objective and its bound, if it was made or stored without them."""
        if math.isnan(self.objective):
            objective, bound = self.cost, self.lower_bound
            if self.covered is not None:
                objective, bound = self.covered, math.inf
            elif self.distance is not None:
                objective, bound = self.distance, 0
            vars(self).update(objective=objective, bound=bound, gap=relative_gap(objective, bound))

    def __setstate__(self, fields: dict[str, Any]) -> None:
        vars(self).update(vars(Progress(**fields)))

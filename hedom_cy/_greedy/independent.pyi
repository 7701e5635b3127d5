from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags, Reals, Rows

def independent_greedily(
    balls: Rows, weights: Reals | None, start: Flags, budget: Budget
) -> Flags: ...

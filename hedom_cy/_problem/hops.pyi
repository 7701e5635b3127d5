from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags, Rows

def dominated_within(
    graph: Rows, chosen: Flags, radius: int, total: bool, budget: Budget
) -> Flags: ...

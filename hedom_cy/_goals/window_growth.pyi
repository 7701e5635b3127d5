from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags, Ids, Rows

def window_around(
    centre: int, covers: Rows, coverers: Rows, chosen: Flags, n_members: int, budget: Budget
) -> Ids: ...

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags, Ids, Rows

def balls(
    graph: Rows,
    centres: Ids,
    new_ids: Ids,
    radius: int,
    with_centre: bool,
    thinned: bool,
    most_entries: float,
    free_steps: float,
    budget: Budget,
) -> Rows: ...
def dominated_within(
    graph: Rows, chosen: Flags, radius: int, total: bool, budget: Budget
) -> Flags: ...

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids

def solve_thin(
    instance: Instance, starts: Ids, chosen: Flags, solved: Flags, most_cells: int, budget: Budget
) -> None: ...

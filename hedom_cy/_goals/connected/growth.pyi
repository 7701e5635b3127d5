from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids, Rows

def grow_connected(
    instance: Instance, graph: Rows, roots: Ids, forced: Flags, favoured: Flags, budget: Budget
) -> Flags: ...

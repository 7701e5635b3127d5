from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids

def breadth_first(
    instance: Instance, taken: Flags, budget: Budget, hint: Flags | None = None
) -> tuple[Ids, Ids, Ids, Ids]: ...

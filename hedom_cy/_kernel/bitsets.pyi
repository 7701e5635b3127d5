from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags

def subset_survivors(
    instance: Instance, hint: Flags, budget: Budget, until: Budget
) -> tuple[Flags, Flags]: ...

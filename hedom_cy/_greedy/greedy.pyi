from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids

def complete_greedily(instance: Instance, chosen: Flags, budget: Budget) -> Ids: ...

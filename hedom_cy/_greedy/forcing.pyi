from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags

def force_leaves(instance: Instance, budget: Budget) -> Flags: ...

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags

def crossing_targets(instance: Instance, size: int, seed: int, budget: Budget) -> Flags: ...

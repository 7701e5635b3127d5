from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Reals

def choose_core(instance: Instance, prices: Reals, per_target: int, budget: Budget) -> Flags: ...

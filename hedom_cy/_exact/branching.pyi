from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags

MOST_CANDIDATES: int
MOST_TARGETS: int

def branch_and_bound(instance: Instance, best: Flags, budget: Budget) -> bool: ...

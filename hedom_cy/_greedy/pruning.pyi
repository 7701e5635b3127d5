from hedom_cy._core.budget import Budget
from hedom_cy._core.cover import CoverState
from hedom_cy._core.types import Ids

def prune(state: CoverState, order: Ids, budget: Budget) -> None: ...

from hedom_cy._core.budget import Budget
from hedom_cy._core.cover import CoverState

def swap_and_prune(state: CoverState, worthwhile: float, seed: int, budget: Budget) -> None: ...

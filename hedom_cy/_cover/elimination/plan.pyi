from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance

WIDEST: int

@final
class Plan:
    weight: float
    width: int
    n_unordered: int
    def __init__(self, instance: Instance, seed: int) -> None: ...
    def start(self, c0: int, c1: int, t0: int, t1: int, budget: Budget) -> None: ...
    def find_order(self, most_width: int, budget: Budget) -> bool | None: ...
    def finish(self, budget: Budget) -> None: ...
    def heavy_subtrees(self, least_weight: float) -> list[tuple[int, int]]: ...

from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags

@final
class Annealer:
    chosen: Flags
    highest_penalty: float
    def __init__(
        self, instance: Instance, typical_cost: float, seed: int, budget: Budget
    ) -> None: ...
    def move_to(self, chosen: Flags, budget: Budget) -> None: ...
    def run(
        self, temperature: float, penalty: float, budget: Budget, sweeps: float = ...
    ) -> float: ...
    def snapshot(self) -> tuple[list[int], list[int], list[int]]: ...

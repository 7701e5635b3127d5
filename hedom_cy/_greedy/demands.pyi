from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids, Reals, Rows

@final
class Filling:
    chosen: Flags
    cost: float
    missed: float
    last_ratio: float
    def __init__(
        self, instance: Instance, needs: Ids, values: Reals, start: Flags, budget: Budget
    ) -> None: ...
    def fill(
        self, most_cost: float, most_missed: float, budget: Budget, conflicts: Rows | None = None
    ) -> None: ...
    def trim(self, most_cost: float, most_missed: float, budget: Budget) -> None: ...

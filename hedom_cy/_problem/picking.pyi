from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags, Ids, Reals
from hedom_cy._problem.paths import Paths

@final
class Picking:
    chosen: Flags
    def __init__(self, out: Paths, needs: Ids, values: Reals, thinning: int) -> None: ...
    def fill(
        self,
        back: Paths,
        targets: Ids,
        ranks: Ids,
        costs: Reals,
        most_cost: float,
        most_missed: float,
        budget: Budget,
    ) -> None: ...
    def trim(self, order: Ids, most_missed: float, budget: Budget) -> None: ...

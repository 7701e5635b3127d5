from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Ids, Reals

@final
class CoverageRelaxation:
    prices: Reals
    def __init__(self, instance: Instance, needs: Ids, values: Reals, rate: float) -> None: ...
    def improve(self, n_passes: int, most_cost: float, budget: Budget) -> None: ...
    def earnings(self, budget: Budget) -> Reals: ...

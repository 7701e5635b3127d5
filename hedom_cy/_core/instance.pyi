from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags, Ids, Reals, Rows

@final
class Instance:
    covers: Rows
    coverers: Rows
    costs: Reals | None
    n_candidates: int
    n_targets: int
    n_entries: int
    whole_costs: bool
    def __init__(self, covers: Rows, coverers: Rows, costs: Reals | None = None) -> None: ...
    def restrict(self, candidates: Ids, targets: Ids, budget: Budget) -> Instance: ...
    def cost(self, chosen: Flags) -> float: ...
    def mean_cost(self, chosen: Flags) -> float: ...
    def counts(self, chosen: Flags, budget: Budget) -> Ids: ...
    def covered(self, chosen: Flags, budget: Budget) -> Flags: ...

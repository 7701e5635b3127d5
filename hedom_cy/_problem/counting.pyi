from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags, Ids
from hedom_cy._problem.paths import Paths

def count_up_to(out: Paths, back: Paths, chosen: Flags, needs: Ids, budget: Budget) -> Ids: ...

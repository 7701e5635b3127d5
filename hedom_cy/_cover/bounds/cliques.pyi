from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Reals

def with_clique_rows(instance: Instance, budget: Budget) -> tuple[Instance, Reals]: ...

from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids

@final
class CoverState:
    instance: Instance
    chosen: Flags
    losses: Ids
    def __init__(self, instance: Instance, chosen: Flags, budget: Budget) -> None: ...

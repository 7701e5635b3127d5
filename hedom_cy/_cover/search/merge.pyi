from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags

@final
class CutMerge:
    def __init__(self, instance: Instance, seed: int) -> None: ...
    def merge(self, best: Flags, other: Flags, budget: Budget) -> float: ...

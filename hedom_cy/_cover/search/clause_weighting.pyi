from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids

def pair_up(instance: Instance, budget: Budget) -> Ids: ...

@final
class ClauseWeighting:
    best: Flags
    def __init__(
        self, instance: Instance, mates: Ids, cover: Flags, seed: int, budget: Budget
    ) -> None: ...
    def adopt(self, cover: Flags) -> None: ...
    def run(self, budget: Budget) -> None: ...

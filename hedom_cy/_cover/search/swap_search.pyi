from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags

@final
class SwapSearch:
    best: Flags
    chosen: Flags
    def __init__(self, instance: Instance, cover: Flags, seed: int, budget: Budget) -> None: ...
    def adopt(self, cover: Flags) -> None: ...
    def run(self, budget: Budget) -> None: ...
    def snapshot(self) -> tuple[list[int], list[int]]: ...

from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Rows

@final
class CliquePacking:
    best: Flags
    def __init__(self, neighbours: Rows, cliques: Instance, cover: Flags, seed: int) -> None: ...
    def run(self, budget: Budget) -> None: ...
    @property
    def is_finished(self) -> bool: ...

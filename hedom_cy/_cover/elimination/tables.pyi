from collections.abc import Iterable
from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags
from hedom_cy._cover.elimination.plan import Plan

@final
class Tables:
    n_joins: int
    def __init__(self, plan: Plan, most_bytes: int) -> None: ...
    def start(self, start: int, end: int, below: Iterable[Tables] = ()) -> None: ...
    def work(self, budget: Budget) -> bool | None: ...
    def write_cover(self, chosen: Flags) -> float: ...

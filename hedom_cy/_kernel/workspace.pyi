from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids

@final
class Workspace:
    instance: Instance
    taken: Flags
    hint: Flags
    trail: Ids
    trail_size: int
    offset: float
    def __init__(
        self, instance: Instance, hint: Flags, rewriting: bool, budget: Budget
    ) -> None: ...
    def leave_long_rows(self) -> None: ...
    def is_untouched(self) -> bool: ...
    def remainder(self, budget: Budget) -> tuple[Instance, Ids]: ...

from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags, Ids, Offsets, Rows

@final
class Paths:
    def __init__(self, arcs: Rows, lengths: Offsets | None, limit: int, total: bool) -> None: ...
    def balls(
        self,
        centres: Ids,
        new_ids: Ids,
        thinning: int,
        most_entries: float,
        free_steps: float,
        budget: Budget,
        room: int = 0,
    ) -> Rows: ...
    def nearest(
        self, chosen: Flags, most: int, budget: Budget, ranks: Ids | None = None
    ) -> tuple[Rows, Offsets]: ...

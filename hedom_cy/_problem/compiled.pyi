from typing import final

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Flags, Ids, Mask, Offsets, Reals, Rows

# paths.pyx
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

# counting.pyx
def count_up_to(out: Paths, back: Paths, chosen: Flags, needs: Ids, budget: Budget) -> Ids: ...

# hops.pyx
def dominated_within(
    graph: Rows, chosen: Flags, radius: int, total: bool, budget: Budget
) -> Flags: ...

# picking.pyx
@final
class Picking:
    chosen: Flags
    def __init__(self, out: Paths, needs: Ids, values: Reals, thinning: int) -> None: ...
    def fill(
        self,
        back: Paths,
        targets: Ids,
        ranks: Ids,
        costs: Reals,
        most_cost: float,
        most_missed: float,
        budget: Budget,
    ) -> None: ...
    def trim(self, order: Ids, most_missed: float, budget: Budget) -> None: ...

# pieces.pyx
def label_pieces(graph: Rows, kept: Flags, budget: Budget) -> Ids: ...
def separators(graph: Rows, marked: Flags, budget: Budget) -> Mask: ...
def spanning_forest(graph: Rows, preferred: Flags, budget: Budget) -> Ids: ...
def peeling_rounds(parents: Ids, kept: Flags, anchors: Flags) -> Ids: ...

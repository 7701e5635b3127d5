from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids

def solve_thin(
    instance: Instance,
    candidate_starts: Ids,
    target_starts: Ids,
    components: Ids,
    chosen: Flags,
    solved: Flags,
    most_width: int,
    most_steps: int,
    seed: int,
    budget: Budget,
) -> None: ...

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Ids, Offsets, Rows

def ball_sizes(neighbourhoods: Rows, centres: Ids, radius: int, budget: Budget) -> Offsets: ...
def balls(
    neighbourhoods: Rows, sizes: Offsets, radius: int, with_centre: bool, budget: Budget
) -> Rows: ...

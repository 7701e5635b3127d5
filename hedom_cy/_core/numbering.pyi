from collections.abc import Hashable, Iterable

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Ids, Offsets

def number_integers(labels: Offsets, budget: Budget) -> tuple[Ids, Offsets]: ...
def number_objects(labels: Iterable[Hashable], index: dict[Hashable, int]) -> Ids: ...

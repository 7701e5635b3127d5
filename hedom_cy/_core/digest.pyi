from collections.abc import Hashable

from hedom_cy._core.types import Ids, Offsets, Reals

def keys_of(labels: list[Hashable]) -> Offsets: ...
def digest_of_rows(
    row_keys: Offsets,
    start: Offsets,
    items: Ids | None,
    item_keys: Offsets | int,
    numbers: Reals | None,
) -> int: ...

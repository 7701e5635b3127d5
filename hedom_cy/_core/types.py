"""Names for the arrays that pass between Python and the compiled modules."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Ids = NDArray[np.int32]
Offsets = NDArray[np.int64]
Flags = NDArray[np.uint8]
Reals = NDArray[np.float64]


class Rows(NamedTuple):
    """Compressed sparse rows: row r is ``items[start[r]:start[r + 1]]``, sorted and distinct."""

    start: Offsets
    items: Ids

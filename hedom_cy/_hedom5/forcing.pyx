"""Stage 0: the isolate and leaf rules."""

from hedom_cy._core.arrays cimport flags_of, i32, u8
from hedom_cy._core.budget cimport Budget, spend
from hedom_cy._core.instance cimport Incidence, Instance, cost_of
from hedom_cy._core.rows cimport holds, row, row_length

import numpy as np


cdef inline bint is_leaf_of(const Incidence* instance, i32 leaf, i32 stem) noexcept nogil:
    """Whether `leaf` covers at most two targets, which `stem` covers too at no more cost."""
    cdef i32 k, length = row_length(&instance.covers, leaf)
    if length > 2 or cost_of(instance, stem) > cost_of(instance, leaf):
        return False
    for k in range(length):
        if not holds(
            row(&instance.covers, stem),
            row_length(&instance.covers, stem),
            row(&instance.covers, leaf)[k],
        ):
            return False
    return True


def force_leaves(Instance instance not None, Budget budget):
    """Choose each target's only candidate, and the neighbour of each leaf still uncovered."""
    cdef const Incidence* view = &instance.view
    forced = np.zeros(instance.n_candidates, np.uint8)
    cdef u8* chosen = flags_of(forced, 0)
    cdef const i32* pair
    cdef i32 t, length
    with nogil:
        for t in range(view.coverers.count):
            length = row_length(&view.coverers, t)
            pair = row(&view.coverers, t)
            if length == 1:
                chosen[pair[0]] = 1
            elif length == 2 and not chosen[pair[0]] and not chosen[pair[1]]:
                # In a graph the leaf has the target's own number, and its row is in the cache.
                if is_leaf_of(view, pair[pair[1] == t], pair[pair[1] != t]):
                    chosen[pair[pair[1] != t]] = 1
                elif is_leaf_of(view, pair[pair[1] != t], pair[pair[1] == t]):
                    chosen[pair[pair[1] == t]] = 1
            spend(budget, 2)
    return forced

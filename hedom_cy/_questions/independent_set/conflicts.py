"""The pairs that are too near, as a vertex cover: what it leaves out is independent."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.rows import transpose
from hedom_cy._core.types import Mask, Reals, Rows, ids_in
from hedom_cy._distances.distances import Reach
from hedom_cy._greedy.compiled import independent_greedily

# Where not all pairs can be listed, samples are, of this size at first. The next is twice as large
# if most of a sample could be kept, and else half as large.
FIRST_SAMPLE, SMALLEST_SAMPLE, ROOMY_SHARE = 256, 16, 0.3


def vertex_cover(balls: Rows, costs: Reals | None, budget: Budget) -> Instance:
    n = len(balls.start) - 1
    tails = np.repeat(np.arange(n, dtype=np.int32), np.diff(balls.start))
    is_first = tails < balls.items
    ends = np.column_stack([tails[is_first], balls.items[is_first]]).ravel()
    pairs = Rows(np.arange(0, len(ends) + 1, 2), ends)
    return Instance(transpose(pairs, n, budget), pairs, costs)


def sampled_set(reach: Reach, left: Mask, weights: Reals | None, budget: Budget) -> Mask:
    """A maximal one among those `left`, from no more than the pairs within some samples."""
    chosen, size = np.zeros_like(left), FIRST_SAMPLE
    order = np.random.default_rng(0).permutation(ids_in(left))
    if weights is not None:
        order = order[np.argsort(-weights[order], kind="stable")]
    while len(order):
        sample, kept = np.zeros_like(left), np.zeros_like(left)
        sample[order[:size]] = True
        if (balls := reach.listed(sample, sample, budget)) is None:
            size = max(1, size // 2)
            continue
        own_weights = None if weights is None else weights[sample]
        kept[sample] = independent_greedily(
            balls.covers, own_weights, np.zeros(balls.n_candidates, np.uint8), budget
        )
        is_roomy = np.count_nonzero(kept) > ROOMY_SHARE * balls.n_candidates
        chosen, order, size = (
            chosen | kept,
            order[size:],
            max(SMALLEST_SAMPLE, 2 * size if is_roomy else size // 2),
        )
        needs = np.zeros(len(left), np.int32)
        needs[order] = 1
        order = order[reach.counts(kept, needs, budget)[order] == 0]
    return chosen

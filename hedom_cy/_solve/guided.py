"""Search where the best cover and the linear relaxation disagree (RINS, by Danna and others).

With costs, the relaxation is often whole nearly everywhere. Fixing what it agrees on with the best
cover leaves small components, which are solved exactly.
"""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Reals
from hedom_cy._greedy.covers import minimal_cover
from hedom_cy._kernel.reduction import reduce
from hedom_cy._search.merge import Merger
from hedom_cy._solve.easy_proofs import MANY_CELLS, eliminate
from hedom_cy._solve.ledger import Bundle, Ledger

# The relaxation is only solved roughly: amounts this near to 0 or 1 count as whole.
AGREEMENT = 0.02
# Where more than this share of the candidates is in doubt, the components stay too wide.
MOST_IN_DOUBT = 0.35


def settle_disagreements(
    ledger: Ledger, bundle: Bundle, amounts: Reals, seed: int, budget: Budget
) -> None:
    instance, best = bundle.instance, ledger.cover_of(bundle)
    in_doubt = ~(np.abs(amounts - best) <= AGREEMENT)
    if in_doubt.mean() > MOST_IN_DOUBT:
        return
    mixed = (best > in_doubt).view(np.uint8)
    candidates = np.flatnonzero(in_doubt).astype(np.int32)
    targets = np.flatnonzero(instance.covered(mixed, budget) == 0).astype(np.int32)
    reduction = reduce(instance.restrict(candidates, targets, budget), best[candidates], budget)
    cover = minimal_cover(reduction.kernel, reduction.hint, budget).chosen
    inner = Ledger(reduction.kernel, reduction.candidate_starts, reduction.target_starts, cover)
    eliminate(inner, MANY_CELLS // 16, budget)
    mixed[candidates] = reduction.lift(inner.chosen)
    Merger(instance, seed).merge(best, mixed, budget)
    ledger.offer(bundle, best)

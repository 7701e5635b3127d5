"""Search where the best cover and the linear relaxation disagree (RINS, by Danna and others).

With costs, the relaxation is often whole nearly everywhere. Fixing what it agrees on with the best
cover leaves small components, which are solved exactly.
"""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Reals
from hedom_cy._exact.thin import MANY_CELLS, eliminate
from hedom_cy._hedom5.algorithms import minimal_cover
from hedom_cy._kernel.ledger import Ledger, Piece
from hedom_cy._kernel.reduction import reduce
from hedom_cy._search.merge import Merger

# The relaxation is only solved roughly: amounts this near to 0 or 1 count as whole.
AGREEMENT = 0.02
# Where more than this share of the candidates is in doubt, the components stay too wide.
MOST_IN_DOUBT = 0.35


def settle_disagreements(
    ledger: Ledger, piece: Piece, amounts: Reals, seed: int, budget: Budget
) -> None:
    instance, best = piece.instance, ledger.cover_of(piece)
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
    ledger.offer(piece, best)

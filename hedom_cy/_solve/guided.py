"""Search where the best cover and the linear relaxation disagree (RINS, by Danna and others).

With costs, the relaxation is often whole nearly everywhere. Fixing what it agrees on with the best
cover leaves small components, which are solved exactly.
"""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.types import Reals
from hedom_cy._search.merge import Merger
from hedom_cy._solve.ledger import Bundle, Ledger
from hedom_cy._solve.provers.thin import solve_in_pieces

# The relaxation is only solved roughly: amounts this near to 0 or 1 count as whole.
AGREEMENT = 0.02
# Where more than this share of the candidates is in doubt, the components stay too wide.
MOST_IN_DOUBT = 0.35
WIDEST_IN_DOUBT = 28
DOUBT_STEPS = 3_000_000


def settle_disagreements(
    ledger: Ledger, bundle: Bundle, amounts: Reals, run: Run, budget: Budget
) -> None:
    instance, best = bundle.instance, ledger.cover_of(bundle)
    in_doubt = ~(np.abs(amounts - best) <= AGREEMENT)
    if in_doubt.mean() > MOST_IN_DOUBT:
        return
    mixed = (best > in_doubt).view(np.uint8)
    candidates = np.flatnonzero(in_doubt).astype(np.int32)
    targets = np.flatnonzero(instance.covered(mixed, budget) == 0).astype(np.int32)
    rest = instance.restrict(candidates, targets, budget)
    reduction, inner = solve_in_pieces(
        rest, best[candidates], WIDEST_IN_DOUBT, DOUBT_STEPS, run, budget
    )
    mixed[candidates] = reduction.lift(inner.chosen)
    Merger(instance, run.next_seed()).merge(best, mixed, budget)
    ledger.offer(bundle, best)

"""Hand the unproven components to HiGHS, smallest first."""

import warnings
from collections.abc import Callable
from contextlib import closing

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._exact.highs import ask_highs
from hedom_cy._exact.highs_worker import HighsError, start_worker
from hedom_cy._solve.ledger import Bundle, Ledger


def prove_with_highs(ledger: Ledger, budget: Budget, on_progress: Callable[[], None]) -> bool:
    """Go on until the budget allows no more. Return False, with a warning, if HiGHS fails."""
    try:
        with closing(start_worker()) as worker:
            for component in ledger.unproven().reshape(-1, 1):
                bundle = Bundle(ledger, component, budget)
                verdict = ask_highs(worker, bundle.instance, ledger.cover_of(bundle), budget)
                if verdict is None:
                    break
                ledger.offer(bundle, verdict.cover)
                ledger.raise_bounds(bundle, np.array([verdict.bound]))
                if verdict.bound == bundle.instance.cost(verdict.cover):
                    ledger.mark_proven(component)  # its own sum may be rounded another way
                on_progress()
                if budget.exhausted():
                    break
    except HighsError as error:
        warnings.warn(f"HiGHS failed, so its proof is missing: {error}", RuntimeWarning, 2)
        return False
    return True

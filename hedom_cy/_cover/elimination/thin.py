"""The components that elimination solves in a blink, and pieces that fall apart into such."""

from functools import partial
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.crew import run_together
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags, Offsets
from hedom_cy._cover.elimination.compiled import solve_thin
from hedom_cy._cover.ledger import Ledger
from hedom_cy._greedy.covers import minimal_cover
from hedom_cy._kernel.reduction import Reduction, reduce

# Fewer candidates are not worth starting a thread for.
FEWEST_SHARED = 2000
# Up to so many candidates, with so many targets each, are left to a tree.
LARGEST_TINY = 64
DENSE_ROW = 6


def suits_a_tree(ledger: Ledger, components: Any) -> Any:
    """Whether a component, or each of several, is so small and dense that a tree beats tables."""
    sizes, start = ledger.sizes[components], ledger.kernel.coverers.start
    n_entries = (
        start[ledger.target_starts[components + 1]] - start[ledger.target_starts[components]]
    )
    return (sizes <= LARGEST_TINY) & (n_entries >= DENSE_ROW * sizes)


def prove_thin(
    ledger: Ledger, components: Offsets, most_width: int, most_steps: int, run: Run, budget: Budget
) -> None:
    cover, solved = ledger.chosen.copy(), np.zeros(len(ledger.costs), np.uint8)
    count = run.threads if ledger.sizes[components].sum() >= FEWEST_SHARED else 1
    solve = partial(solve_thin, ledger.kernel, ledger.candidate_starts, ledger.target_starts)
    shares = (components[k::count].astype(np.int32) for k in range(count))
    tasks = [
        partial(solve, some, cover, solved, most_width, most_steps, run.next_seed())
        for some in shares
    ]
    run_together(tasks, budget, 1, float("inf"))
    ledger.take_minima(np.flatnonzero(solved), cover, "thin tables")


def solve_in_pieces(
    instance: Instance, hint: Flags, most_width: int, most_steps: int, run: Run, budget: Budget
) -> tuple[Reduction, Ledger]:
    """Its kernel, with a cover near `hint` that is a minimum wherever the kernel is thin."""
    reduction = reduce(instance, hint, budget)
    cover = minimal_cover(reduction.kernel, reduction.hint, budget).chosen
    starts = reduction.candidate_starts, reduction.target_starts
    ledger = Ledger(reduction.kernel, *starts, cover, run.trust)
    prove_thin(ledger, ledger.unproven(), most_width, most_steps, run, budget)
    return reduction, ledger

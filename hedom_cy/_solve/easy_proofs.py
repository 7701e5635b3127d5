"""The proofs that come before any search: thin components, and small ones."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._exact.branching import MOST_CANDIDATES, branch_and_bound
from hedom_cy._exact.elimination import solve_thin
from hedom_cy._solve.ledger import Bundle, Ledger

# Table cells for a component that is solved faster than it is searched, and for one at the cap.
FEW_CELLS = 1 << 16
MANY_CELLS = 1 << 22
# A tree of this many steps is cheaper than setting up a search.
FIRST_TREE_STEPS = 300_000
# Trees are tried, smallest component first, until failures outnumber successes by this many.
MOST_FAILURES = 4


def eliminate(ledger: Ledger, most_cells: int, budget: Budget) -> None:
    everything = Bundle(ledger, np.arange(len(ledger.costs)), budget)
    cover = ledger.chosen.copy()
    solved = ledger.proven().astype(np.uint8)
    solve_thin(ledger.kernel, ledger.candidate_starts, cover, solved, most_cells, budget)
    ledger.offer(everything, cover)
    ledger.mark_proven(np.flatnonzero(solved))


def grow_tree(ledger: Ledger, component: int, steps: float, budget: Budget) -> bool:
    bundle = Bundle(ledger, np.array([component]), budget)
    cover = ledger.cover_of(bundle)
    with budget.part(1, steps) as part:
        proven = branch_and_bound(bundle.instance, cover, part)
    ledger.offer(bundle, cover)
    if proven:
        ledger.mark_proven(bundle.components)
    return proven


def prove_easy(ledger: Ledger, budget: Budget) -> None:
    eliminate(ledger, FEW_CELLS, budget)
    credit = MOST_FAILURES
    for component in ledger.unproven():
        if not credit or ledger.sizes[component] > MOST_CANDIDATES or budget.exhausted():
            break
        credit += 1 if grow_tree(ledger, component, FIRST_TREE_STEPS, budget) else -1

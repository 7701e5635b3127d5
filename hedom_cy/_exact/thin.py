"""Solve the thin components of a ledger exactly."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._exact.elimination import solve_thin
from hedom_cy._kernel.ledger import Ledger, Piece

# Table cells for a component that is solved faster than it is searched, and for one at the cap.
FEW_CELLS = 1 << 16
MANY_CELLS = 1 << 22


def eliminate(ledger: Ledger, most_cells: int, budget: Budget) -> None:
    everything = Piece(ledger, np.arange(len(ledger.costs)), budget)
    cover = ledger.chosen.copy()
    solved = ledger.proven().astype(np.uint8)
    solve_thin(ledger.kernel, ledger.candidate_starts, cover, solved, most_cells, budget)
    ledger.offer(everything, cover)
    ledger.mark_proven(np.flatnonzero(solved))

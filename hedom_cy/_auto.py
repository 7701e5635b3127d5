"""The default algorithm: a first answer, the kernel, then proofs and search on its components."""

from contextlib import suppress

import numpy as np

from hedom_cy._core.budget import OutOfBudget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags
from hedom_cy._exact.prover import FEW_CELLS, eliminate
from hedom_cy._hedom5.algorithms import first_stages, minimal_cover, pruned
from hedom_cy._hedom5.swaps import swap_and_prune
from hedom_cy._kernel.ledger import Ledger
from hedom_cy._kernel.reduction import Reduction, reduce
from hedom_cy._search.schedule import Schedule

# Shares of the budget left. Swaps gain fast at first, but the walker soon does better.
SWAP_SHARE = 0.1
ELIMINATION_SHARE = 0.3
# With `exact`, HiGHS gets what is left when the search has settled or has had this much.
SEARCH_SHARE_BEFORE_HIGHS = 0.25


def auto(instance: Instance, start: Flags | None, run: Run) -> Flags:
    first = first_stages(instance, None, run).chosen
    if start is not None:
        first = min(minimal_cover(instance, start, run.budget).chosen, first, key=instance.cost)
        run.report(instance, first)
    try:
        run.on_stage("kernel")
        with run.budget.strict() as budget:
            reduction = reduce(instance, first, budget)
            state = minimal_cover(reduction.kernel, reduction.hint, budget)
    except OutOfBudget:
        return first
    with run.budget.part(SWAP_SHARE) as budget:
        swap_and_prune(state, run.next_seed(), budget)
    ledger = Ledger(
        reduction.kernel, reduction.candidate_starts, reduction.target_starts, state.chosen
    )
    del state
    with suppress(OutOfBudget):
        _improve(reduction, ledger, run)
    run.proven = not len(ledger.unproven())
    answer = reduction.lift(ledger.chosen)
    if not run.budget.watch.stopped:
        answer = pruned(instance, answer, run.budget)
    return min(answer, first, key=instance.cost)


def _improve(reduction: Reduction, ledger: Ledger, run: Run) -> None:
    # Lifting adds the same number of vertices to any cover.
    lifted_size = int(np.count_nonzero(reduction.lift(ledger.chosen)))
    size_offset = lifted_size - int(np.count_nonzero(ledger.chosen))

    def report() -> None:
        run.lower_bound = reduction.offset + ledger.lower_bound()
        size = size_offset + int(np.count_nonzero(ledger.chosen))
        run.on_answer(size, reduction.offset + float(ledger.costs.sum()))

    report()
    run.on_stage("eliminate")
    with run.budget.part(ELIMINATION_SHARE) as budget:
        eliminate(ledger, FEW_CELLS, budget)
    report()
    if not len(ledger.unproven()):
        return
    run.on_stage("search")
    schedule = Schedule(ledger, run, report)
    if not run.exact:
        schedule.search(run.may_settle, run.budget)
        return
    schedule.search(True, run.budget.part(SEARCH_SHARE_BEFORE_HIGHS))
    if len(ledger.unproven()) and not run.budget.exhausted():
        from hedom_cy._exact.mip import prove_with_highs

        run.on_stage("highs")
        prove_with_highs(ledger, run.budget, report)
        run.settled = False
        schedule.search(run.is_endless, run.budget)

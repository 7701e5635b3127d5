"""The default algorithm: a first answer, the kernel, then proofs and search on its components."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.cover import CoverState
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags
from hedom_cy._exact.thin import FEW_CELLS, eliminate
from hedom_cy._hedom5.algorithms import first_stages, minimal_cover, pruned
from hedom_cy._hedom5.swaps import swap_and_prune
from hedom_cy._kernel.ledger import Ledger
from hedom_cy._kernel.reduction import Reduction, reduce

# A larger instance gets a greedy answer first. A smaller one can be finished from any point of its
# kernel in a tenth of a second, so that answer would only delay a better one.
MOST_ENTRIES_UNINSURED = 2_500_000
# Its kernel may also run this far past the deadline: the last moments gain a whole percent.
KERNEL_GRACE_SECONDS = 0.12
# A kernel takes about five times as long as a greedy answer before it pays.
MOST_GREEDY_SHARE = 0.15
# Lifting and pruning at the end take this share of that answer's time, which is kept back for them.
LIFTING_SHARE = 0.35
# Shares of the budget left. A large kernel is of no use without the time to lay it out.
KERNEL_SHARE = 0.4
SWAP_SHARE = 0.5
ELIMINATION_SHARE = 0.3
# Swaps gain faster than the walker until a pass drops less than this share of the members.
WORTHWHILE_PASS = 0.001
# With `exact`, HiGHS gets what is left when the search has settled or has had this much.
SEARCH_SHARE_BEFORE_HIGHS = 0.25
# A better start spares HiGHS more than it costs, so the search is slower to call itself settled.
PATIENCE_BEFORE_HIGHS = 10


def auto(instance: Instance, start: Flags | None, run: Run) -> Flags:
    fallbacks = []
    if start is not None:
        start = minimal_cover(instance, start, run.budget).chosen
        run.report(instance, start)
        fallbacks.append(start)
    if instance.n_entries <= MOST_ENTRIES_UNINSURED and not run.budget.exhausted():
        budget = run.budget.part(grace=KERNEL_GRACE_SECONDS)
        answer = _through_kernel(instance, start, run, budget, 1)
    else:
        answer, has_time = _first_answer(instance, run)
        fallbacks.append(answer)
        if has_time:
            with _until_exhausted(run):
                answer = _through_kernel(instance, start, run, run.budget.strict(), KERNEL_SHARE)
    return min([answer, *fallbacks], key=instance.cost)


@contextmanager
def _until_exhausted(run: Run) -> Iterator[None]:
    """With a cover at hand, running out of budget or of memory only ends the search."""
    try:
        yield
    except OutOfBudget:
        pass
    except MemoryError:
        run.out_of_memory = True


def _first_answer(instance: Instance, run: Run) -> tuple[Flags, bool]:
    """A greedy cover, and whether there is time for a kernel. If not, swaps use what is left."""
    gauge, work_before = run.budget.part(), run.budget.work
    state = first_stages(instance, None, run)
    gauge.charge(run.budget.work - work_before)
    run.budget.keep_back(LIFTING_SHARE * (time.monotonic() - gauge.started))
    if gauge.share_used() <= MOST_GREEDY_SHARE and not run.budget.exhausted():
        return state.chosen, True
    run.on_stage("swap")
    swap_and_prune(state, 0, run.next_seed(), run.budget)
    run.report(instance, state.chosen)
    return state.chosen, False


def _through_kernel(
    instance: Instance, start: Flags | None, run: Run, budget: Budget, share: float
) -> Flags:
    """`budget` is for making the kernel and its first cover; the rules get `share` of it."""
    run.on_stage("kernel")
    hint = np.zeros(instance.n_candidates, np.uint8) if start is None else start
    with budget:
        reduction = reduce(instance, hint, budget, share)
        state = _first_cover(reduction, budget)
        with budget.part(SWAP_SHARE) as part:
            swap_and_prune(state, WORTHWHILE_PASS, run.next_seed(), part)
    ledger = Ledger(
        reduction.kernel, reduction.candidate_starts, reduction.target_starts, state.chosen
    )
    del state
    with _until_exhausted(run):
        _improve(reduction, ledger, run)
    answer = reduction.lift(ledger.chosen)
    if not run.budget.watch.stopped:
        answer = pruned(instance, answer, run.budget)
    run.lower_bound = reduction.offset + ledger.lower_bound()
    run.proven = not len(ledger.unproven())
    return answer


def _first_cover(reduction: Reduction, budget: Budget) -> CoverState:
    """The better of a greedy cover and the caller's start."""
    kernel, hint = reduction.kernel, reduction.hint
    starts = [hint, np.zeros_like(hint)] if hint.any() else [hint]
    states = [minimal_cover(kernel, start, budget) for start in starts]
    return min(states, key=lambda state: kernel.cost(state.chosen))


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
    from hedom_cy._search.schedule import Schedule  # most small graphs never get here

    schedule = Schedule(ledger, run, report, PATIENCE_BEFORE_HIGHS if run.exact else 1)
    if not run.exact:
        schedule.search(run.may_settle, run.budget)
        return
    schedule.search(True, run.budget.part(SEARCH_SHARE_BEFORE_HIGHS))
    run.settled = False
    if len(ledger.unproven()) and not run.budget.exhausted():
        from hedom_cy._exact.mip import prove_with_highs

        run.on_stage("highs")
        prove_with_highs(ledger, run.budget, report)
        schedule.search(run.is_endless, run.budget)

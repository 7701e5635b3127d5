"""The goal of a least cover: a first answer, the kernel, then proofs and search by component."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from hedom_cy._core.budget import Budget, OutOfBudget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run
from hedom_cy._core.types import Flags
from hedom_cy._greedy.covers import first_cover, minimal_cover, pruned
from hedom_cy._greedy.forcing import force_leaves
from hedom_cy._greedy.swaps import swap_and_prune
from hedom_cy._kernel.reduction import Reduction, reduce
from hedom_cy._solve import time_plan
from hedom_cy._solve.ledger import Ledger
from hedom_cy._solve.provers.thin import prove_thin, suits_a_tree

# Swaps gain faster than the walker until a pass drops less than this share of the members.
LEAST_SWAP_GAIN = 0.001
# A better start spares HiGHS more than it costs, so the search is slower to call itself settled.
PATIENCE_BEFORE_HIGHS = 10
# Components within these limits are eliminated in one go. The others get turns.
LARGEST_THIN = 2000
WIDEST_THIN = 24
THIN_STEPS = 2_000_000


def least_cover(instance: Instance, start: Flags | None, run: Run) -> Flags:
    """Each phase goes on from the best cover of the one before, so more budget does no harm."""
    budget, covers = run.budget, []
    if start is not None:
        covers.append(_first_answer(instance, start, run, 0)[0])
    leaves = force_leaves(instance, budget)
    may_hurry = start is None and time_plan.may_skip_swaps(instance, budget)
    is_leafy = may_hurry and time_plan.is_leafy(instance, leaves, budget)
    if is_leafy and instance.n_entries <= time_plan.MOST_ENTRIES_UNINSURED:
        return _through_kernel(instance, leaves, None, run, budget.part())
    early = time_plan.early_share(instance, is_leafy) if may_hurry else 0
    cover, is_swapped = _first_answer(instance, leaves, run, early)
    covers.append(cover)
    hint = min(covers, key=instance.cost) if is_swapped else None
    if not budget.exhausted():
        with _until_exhausted(run):
            covers.insert(0, _through_kernel(instance, leaves, hint, run, budget.strict()))
    if not is_swapped and run.stop_reason == "out_of_memory":
        with _until_exhausted(run):
            covers.append(_first_answer(instance, cover, run, 0)[0])
    # A proof is about each component, and rounding in the whole sum must not overrule it.
    return covers[0] if run.proven else min(covers, key=instance.cost)


@contextmanager
def _until_exhausted(run: Run) -> Iterator[None]:
    """With a cover at hand, running out of budget or of memory only ends the search."""
    try:
        yield
    except OutOfBudget:
        pass
    except MemoryError:
        run.stop_reason = "out_of_memory"


def _first_answer(instance: Instance, start: Flags, run: Run, early: float) -> tuple[Flags, bool]:
    """What hedom5 does, step for step, and more passes of its swaps; and whether those were made.

    They are left to the kernel if the greedy cover took less than the share `early` of the time.
    """
    gauge = run.budget.part()
    state = first_cover(instance, start, run)
    lifting_seconds = time_plan.lifting_seconds(gauge)
    if must_swap := gauge.share_used() >= early:
        run.on_stage("swap")
        swap_and_prune(state, LEAST_SWAP_GAIN, run.next_seed(), run.budget)
        run.report(instance, state.chosen)
    run.budget.keep_back(lifting_seconds)
    return state.chosen, must_swap


def _through_kernel(
    instance: Instance, leaves: Flags, hint: Flags | None, run: Run, budget: Budget
) -> Flags:
    """`budget` is for making the kernel and its first cover."""
    run.on_stage("kernel")
    hint = np.zeros_like(leaves) if hint is None else hint
    with budget:
        reduction = reduce(instance, hint, budget, time_plan.RULES_SHARE, leaves)
        state = minimal_cover(reduction.kernel, reduction.hint, budget)
        with budget.part(time_plan.KERNEL_SWAPS_SHARE) as part:
            swap_and_prune(state, LEAST_SWAP_GAIN, run.next_seed(), part)
    starts = reduction.candidate_starts, reduction.target_starts
    ledger = Ledger(reduction.kernel, *starts, state.chosen, run.trust)
    del state
    with _until_exhausted(run):
        _improve(reduction, ledger, run)
    answer = reduction.lift(ledger.chosen)
    run.lower_bound = reduction.offset + ledger.lower_bound()
    run.proven, run.prover = not len(ledger.unproven()), ledger.prover
    if not run.budget.watch.stopped and not run.proven:
        answer = pruned(instance, answer, run.budget)
    return answer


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
    with run.budget.part(time_plan.EASY_PROOFS_SHARE) as budget:
        small = ledger.unproven()
        small = small[(ledger.sizes[small] <= LARGEST_THIN) & ~suits_a_tree(ledger, small)]
        prove_thin(ledger, small, WIDEST_THIN, THIN_STEPS, run, budget)
    report()
    if not len(ledger.unproven()):
        return
    from hedom_cy._solve.schedule import Schedule  # most small graphs never get here

    schedule = Schedule(ledger, run, report, PATIENCE_BEFORE_HIGHS if run.exact else 1)
    run.on_stage("search")
    if not run.exact:
        run.stop_reason = "settled" if schedule.search(run.may_settle, run.budget) else None
        return
    schedule.search(True, run.budget.part(time_plan.SEARCH_SHARE_BEFORE_HIGHS))
    schedule.finish_likely_proofs()
    if len(ledger.unproven()) and run.trust.is_intact and not run.budget.exhausted():
        from hedom_cy._solve.highs_proofs import prove_with_highs

        run.on_stage("highs")
        worked = prove_with_highs(ledger, run.budget, report)
        run.on_stage("search")
        if schedule.search(run.is_endless, run.budget):
            run.stop_reason = "settled" if worked else "highs_failed"

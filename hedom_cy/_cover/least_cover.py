"""Minimum set cover: a greedy answer, kernelisation, then proofs and search by component."""

import math

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run, until_exhausted
from hedom_cy._core.types import Flags
from hedom_cy._cover.elimination.thin import prove_thin, suits_a_tree
from hedom_cy._cover.first_answer import (
    EARLY,
    LEAST_SWAP_GAIN,
    MOST_ENTRIES_UNINSURED,
    first_answer,
    may_skip_swaps,
)
from hedom_cy._cover.incumbents import Incumbents
from hedom_cy._cover.proof import EASY_PROOFS_SHARE
from hedom_cy._greedy.compiled import force_leaves, swap_and_prune
from hedom_cy._greedy.covers import minimal_cover, pruned
from hedom_cy._kernel.reduction import Reduction, reduce

# The rules' kernel is of no use without the time to lay it out and cover it.
RULES_SHARE = 0.75
# They and plain swaps do little for a formula: a cover in which this share of the candidates are
# literals, and this share of the targets are longer clauses.
FORMULA_RULES_SHARE, LITERAL_SHARE, CLAUSE_SHARE = 0.05, 0.9, 0.1
# A first answer on the kernel includes about two passes of swaps, even past the limit. They halve
# its excess, and with the greedy cover they take less than that alone does without the layout.
FIRST_SWAP_STEPS_PER_ENTRY = 4
# The cheap proofs take about so many times as long as the kernel's swaps. With less time left, a
# search of the whole kernel gains more.
PROOFS_PER_SWAPPING = 8
# Components within these limits are eliminated in one go. The others get turns.
LARGEST_THIN = 2000
WIDEST_THIN = 24
THIN_STEPS = 2_000_000


def _is_formula(instance: Instance, budget: Budget) -> bool:
    """Whether nearly all candidates are in disjoint pairs, as literals are, and it is no graph."""
    sizes = np.diff(instance.coverers.start)
    n_pairs = np.count_nonzero(sizes == 2)
    if instance.costs is not None or 2 * n_pairs < LITERAL_SHARE * instance.n_candidates:
        return False
    if np.count_nonzero(sizes > 2) <= CLAUSE_SHARE * len(sizes):
        return False
    from hedom_cy._cover.search.compiled import pair_up

    return bool((pair_up(instance, budget) >= 0).mean() >= LITERAL_SHARE)


def least_cover(instance: Instance, start: Flags | None, run: Run) -> Flags:
    """Each phase goes on from the best cover of the one before, so more budget does no harm."""
    budget, covers = run.budget, []
    if start is not None:
        covers.append(first_answer(instance, start, run, 0)[0])
    leaves = force_leaves(instance, budget)
    may_hurry = start is None and may_skip_swaps(instance, budget)
    if may_hurry and instance.n_entries <= MOST_ENTRIES_UNINSURED:
        with until_exhausted(run):
            return _through_kernel(instance, leaves, None, run, budget.part())
        return first_answer(instance, leaves, run, 0)[0]  # the kernel did not fit
    cover, is_swapped = first_answer(instance, leaves, run, EARLY * may_hurry)
    covers.append(cover)
    hint = min(covers, key=instance.cost) if is_swapped else None
    if not budget.exhausted():
        with until_exhausted(run):
            covers.insert(0, _through_kernel(instance, leaves, hint, run, budget.strict()))
    if not is_swapped and run.stop_reason == "out_of_memory":
        with until_exhausted(run):
            covers.append(first_answer(instance, cover, run, 0)[0])
    # A proof is about each component, and rounding in the whole sum must not overrule it.
    return covers[0] if run.proven else min(covers, key=instance.cost)


def _through_kernel(
    instance: Instance, leaves: Flags, hint: Flags | None, run: Run, budget: Budget
) -> Flags:
    """`budget` is for making the kernel and its first cover."""
    run.on_stage("kernel")
    with budget:
        start = np.zeros_like(leaves) if hint is None else hint
        is_formula = _is_formula(instance, budget)
        share = FORMULA_RULES_SHARE if is_formula else RULES_SHARE
        reduction = reduce(instance, start, budget, share, leaves)
        state = minimal_cover(reduction.kernel, reduction.hint, budget)
        with budget.part() as swapping:
            if hint is None:
                steps = FIRST_SWAP_STEPS_PER_ENTRY * reduction.kernel.n_entries
                swap_and_prune(state, 0, run.next_seed(), Budget(math.inf, steps, budget.watch))
            is_new = hint is None or reduction.kernel.n_entries < instance.n_entries
            if is_new and not is_formula:
                swap_and_prune(state, LEAST_SWAP_GAIN, run.next_seed(), swapping)
    is_pressed = run.budget.seconds_left() < PROOFS_PER_SWAPPING * swapping.seconds_used()
    cover = state.chosen
    del state
    if is_pressed and not is_formula and may_skip_swaps(instance, run.budget):
        with until_exhausted(run):
            cover = _searched_whole(reduction, cover, run)
    starts = reduction.candidate_starts, reduction.target_starts
    incumbents = Incumbents(reduction.kernel, *starts, cover, run.trust)
    with until_exhausted(run):
        _improve(reduction, incumbents, run)
    answer = reduction.lift(incumbents.chosen)
    run.lower_bound = reduction.offset + incumbents.lower_bound()
    run.proven, run.prover = not len(incumbents.unproven()), incumbents.prover
    if not run.budget.watch.stopped and not run.proven:
        answer = pruned(instance, answer, run.budget)
    return answer


def _searched_whole(reduction: Reduction, cover: Flags, run: Run) -> Flags:
    from hedom_cy._cover.search.compiled import SwapSearch

    with run.budget.strict() as budget:
        search = SwapSearch(reduction.kernel, cover, run.next_seed(), budget)
    search.run(run.budget)
    return search.best


def _improve(reduction: Reduction, incumbents: Incumbents, run: Run) -> None:
    # Lifting adds the same number of vertices to any cover.
    lifted_size = int(np.count_nonzero(reduction.lift(incumbents.chosen)))
    size_offset = lifted_size - int(np.count_nonzero(incumbents.chosen))

    def report() -> None:
        run.lower_bound = reduction.offset + incumbents.lower_bound()
        size = size_offset + int(np.count_nonzero(incumbents.chosen))
        run.on_answer(size, reduction.offset + float(incumbents.costs.sum()))

    report()
    run.on_stage("eliminate")
    with run.budget.part(EASY_PROOFS_SHARE) as budget:
        small = incumbents.unproven()
        small = small[(incumbents.sizes[small] <= LARGEST_THIN) & ~suits_a_tree(incumbents, small)]
        prove_thin(incumbents, small, WIDEST_THIN, THIN_STEPS, run, budget)
    report()
    if not len(incumbents.unproven()):
        return
    from hedom_cy._cover.schedule import Schedule  # most small graphs never get here

    Schedule(incumbents, run, report).finish()

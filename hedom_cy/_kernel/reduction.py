"""Shrink an instance in rounds, and carry a cover of the kernel back to it."""

from dataclasses import dataclass, field

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Flags, Ids
from hedom_cy._kernel.components import breadth_first
from hedom_cy._kernel.lifting import unfold
from hedom_cy._kernel.rules import Rule, apply_rules
from hedom_cy._kernel.workspace import Workspace

ALL_RULES = Rule.SUBSETS | Rule.FOLDS | Rule.TWINS | Rule.UNCONFINED
# Another round is worth its copying only while the last one removed this share of the candidates.
WORTHWHILE_SHRINKAGE = 0.1
# Of the budget left. A kernel is of no use without the time to lay it out and search it.
FIRST_ROUND_SHARE = 0.6
LATER_ROUND_SHARE = 0.3


@dataclass(frozen=True)
class _Round:
    survivors: Ids
    taken: Flags
    trail: Ids


@dataclass
class Reduction:
    """A kernel whose optimum, plus `offset`, is the optimum of the instance it came from."""

    kernel: Instance
    hint: Flags  # the cover given at the start, as far as it carries over to the kernel
    offset: float = 0.0
    # Once renumbered, component k holds the candidates and targets from its start to the next.
    candidate_starts: Ids = field(default_factory=lambda: np.zeros(1, np.int32))
    target_starts: Ids = field(default_factory=lambda: np.zeros(1, np.int32))
    _rounds: list[_Round] = field(default_factory=list)

    def apply(self, rules: int, budget: Budget, share: float = 1) -> bool:
        """One round. Return whether the rules came to rest within their `share` of the budget."""
        rewriting = bool(rules & (Rule.FOLDS | Rule.TWINS))
        workspace = Workspace(self.kernel, self.hint, rewriting, budget)
        with budget.part(share) as part:
            apply_rules(workspace, rules, part)
            at_rest = not part.exhausted()
        self.kernel, survivors = workspace.remainder(budget)
        self.hint = workspace.hint[survivors]
        self.offset += workspace.offset
        trail = workspace.trail[: workspace.trail_size].copy()
        self._rounds.append(_Round(survivors, workspace.taken, trail))
        return at_rest

    def renumber(self, budget: Budget) -> None:
        """Lay the kernel out breadth-first, so that neighbours share cache lines."""
        order, targets, self.candidate_starts, self.target_starts = breadth_first(
            self.kernel, budget
        )
        self.kernel = self.kernel.restrict(order, targets, budget)
        self.hint = self.hint[order]
        self._rounds.append(_Round(order, np.zeros(len(order), np.uint8), order[:0]))

    def lift(self, chosen: Flags) -> Flags:
        for step in reversed(self._rounds):
            lifted = step.taken.copy()
            lifted[step.survivors] = chosen
            unfold(step.trail, lifted)
            chosen = lifted
        return chosen


def reduce(instance: Instance, hint: Flags, budget: Budget) -> Reduction:
    """Apply every rule to near a fixed point, or until a round uses up its share of the budget."""
    reduction = Reduction(instance, hint)
    # The first round only deletes, which takes little memory and leaves the rest a small input.
    going = reduction.apply(Rule.SUBSETS, budget, FIRST_ROUND_SHARE)
    reduction.renumber(budget)
    size = laid_out = reduction.kernel.n_candidates
    while going and size:
        going = reduction.apply(ALL_RULES, budget, LATER_ROUND_SHARE)
        before, size = size, reduction.kernel.n_candidates
        going = going and size < (1 - WORTHWHILE_SHRINKAGE) * before
    if size < laid_out or reduction.kernel.n_targets < reduction.target_starts[-1]:
        reduction.renumber(budget)
    return reduction

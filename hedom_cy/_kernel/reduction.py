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
WORTHWHILE_SHRINKAGE = 0.02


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

    def apply(self, rules: int, budget: Budget) -> None:
        rewriting = bool(rules & (Rule.FOLDS | Rule.TWINS))
        workspace = Workspace(self.kernel, self.hint, rewriting, budget)
        apply_rules(workspace, rules, budget)
        self.kernel, survivors = workspace.remainder(budget)
        self.hint = workspace.hint[survivors]
        self.offset += workspace.offset
        trail = workspace.trail[: workspace.trail_size].copy()
        self._rounds.append(_Round(survivors, workspace.taken, trail))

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
    """Apply every rule to near a fixed point, or as far as the budget goes."""
    reduction = Reduction(instance, hint)
    # The first round only deletes, which takes little memory and leaves the rest a small input.
    reduction.apply(Rule.SUBSETS, budget)
    reduction.renumber(budget)
    while not budget.exhausted():
        before = reduction.kernel.n_candidates
        reduction.apply(ALL_RULES, budget)
        done = reduction.kernel.n_candidates >= (1 - WORTHWHILE_SHRINKAGE) * before
        if done or budget.exhausted():
            reduction.renumber(budget)
            break
    return reduction

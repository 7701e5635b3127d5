"""What a run needs of its goal. As it stands, this is the plain one: the least cover."""

from typing import NamedTuple

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.sums import exceeds
from hedom_cy._core.types import Flags, Mask
from hedom_cy._cover.least_cover import least_cover
from hedom_cy._hedom5.algorithms import annealing, greedy_ln, hedom5
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.residual import REACH_SHARE, Residual
from hedom_cy._problem.surplus import without_surplus

ALGORITHMS = {
    "auto": least_cover,
    "hedom5": hedom5,
    "greedy-ln": greedy_ln,
    "annealing": annealing,
}
# Rules gain less for the other goals than for the least cover, so they get a smaller share.
GOAL_RULES_SHARE = 0.2
# Dropping what thinned balls left to spare takes about as long as thinning them did.
SURPLUS_PER_THINNING = 1.0


class Claims(NamedTuple):
    """The fields of a `Result` that say how good it is."""

    lower_bound: float
    covered: float
    covered_bound: float
    optimal: bool


class Goal:
    """A *cover* is on the candidates of `residual`. What is *chosen* is on all vertices."""

    maximises_value = False

    def __init__(self, problem: Problem, algorithm: str, budget: Budget) -> None:
        self.problem, self._algorithm = problem, algorithm
        with budget.part(REACH_SHARE) as part:
            self.residual = self._open_part(part)
        budget.keep_back(self._closing_seconds(part))

    def _open_part(self, budget: Budget) -> Residual:
        return Residual(self.problem, budget)

    def _closing_seconds(self, opening: Budget) -> float:
        return SURPLUS_PER_THINNING * (self.residual.thinning_seconds or 0)

    def cover(self, start: Flags | None, run: Run) -> Flags:
        return ALGORITHMS[self._algorithm](self.residual.instance, start, run)

    def lift(self, cover: Flags, budget: Budget) -> Mask:
        residual = self.residual
        return (
            residual.unlisted_answer(budget) if residual.is_blank else residual.lift(cover, budget)
        )

    def without_surplus(self, chosen: Mask, budget: Budget) -> Mask:
        return without_surplus(self.problem, chosen, ~self.problem.required, budget)

    def score(self, chosen: Mask, budget: Budget) -> float:
        """Less is better."""
        return self.problem.cost(chosen)

    def claims(self, cover: Flags, chosen: Mask, run: Run) -> Claims:
        bound = self._lower_bound(cover, chosen, run)
        worth = self.problem.worth(self.residual.reachable)
        return Claims(bound, worth, worth, bound == self.problem.cost(chosen))

    def _lower_bound(self, cover: Flags, chosen: Mask, run: Run) -> float:
        problem, residual, instance = self.problem, self.residual, self.residual.instance
        if not problem.cost(chosen > problem.required):
            return problem.cost(chosen)
        open_cost = instance.cost(cover)
        if exceeds(run.lower_bound, open_cost, instance.n_candidates, instance.whole_costs):
            run.trust.withdraw(run.prover)
        if not run.trust.is_intact:
            return residual.full_bound(0)
        if run.proven and residual.can_prove(open_cost):
            return problem.cost(chosen)
        return residual.full_bound(min(run.lower_bound, open_cost))  # they differ by rounding

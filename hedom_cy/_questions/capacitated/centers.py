"""The capacitated k-center problem, by bisection on the distance."""

import math
from dataclasses import replace

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.types import Ids, Mask, Reals
from hedom_cy._errors import InfeasibleError
from hedom_cy._problem.check import size_fault
from hedom_cy._problem.costs import as_reported
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.capacitated.planner import Planner
from hedom_cy._questions.capacitated.question import Capacitated
from hedom_cy._questions.k_center.question import KCenter, shortened
from hedom_cy._questions.k_center.search import SETTLED_STEPS, Refutations
from hedom_cy._run.incumbent import Evaluation, Incumbent
from hedom_cy._run.question import Solution

# With no limit on the distance, a flow may send a target anywhere. So these are tried before that.
# Once the budget is over, only one is.
STRETCHES, HURRIED_STRETCH = (1, 1.2, 1.6, 3), 1.6
# A trial gets so many steps at first, and so many more for each target.
BISECTION_STEPS, BISECTION_STEPS_PER_TARGET = 1e6, 300
# A bisection starts at most this share below the best distance, since failed trials are slow.
WIDEST_BRACKET = 0.3
# It ends within this share of the distance. The next has this many times its steps.
BISECTED_TO, BISECTION_GROWTH = 0.01, 4


class CentrePlanner(Planner):
    def __init__(self, problem: Problem, run: Run, incumbent: Incumbent, k: int) -> None:
        super().__init__(problem, run, incumbent)
        self._k, self._radius = k, math.inf
        self._sites: Ids | None = None
        self._refutations = Refutations(problem, 0.0, incumbent)

    @property
    def objective(self) -> float:
        return self._radius

    def _radius_of(self, sites: Ids) -> float:
        distances = self.problem.distances.between(sites, math.inf, self.run.budget)
        return float(distances[self.problem.wanted].max(initial=0))

    def _offer(self, sites: Ids) -> None:
        if (radius := self._radius_of(self.numbering.outward(sites))) < self._radius:
            self._radius, self._sites = radius, sites
            size = int(np.count_nonzero(self.task.used(sites)))
            self.incumbent.report(size, size, as_reported(radius))

    def _try(
        self, limit: float, chosen: Mask, sites: Ids | None, steps: float, exact: bool = False
    ) -> None:
        problem = self.problem.within(limit, allows_rounding=False)
        with self.run.budget.part(1, steps) as part:
            run = replace(
                self.run,
                budget=part,
                seed=self.run.next_seed(),
                may_settle=exact,
                exact=exact,
                on_stage=lambda name: None,
            )
            search = self.deciding(problem, self._k, run)
            try:
                search.start_from(chosen, sites)
                search.improve()
            except InfeasibleError:
                search.take_bound(math.inf, "maximum flow")
        if search.is_refuted:
            self._refutations.refute(limit, self._radius, "Lagrangian")
        elif not search.best.n_missing:
            self._offer(search.best.sites)

    def start_from(self, solution: Solution) -> None:
        """Try by flows whether the sites do within the distance of their assignment, or more."""
        self._start = chosen, sites = self.inward(solution)
        problem, budget = self.problem, self.run.budget
        given = solution.sites
        given = problem.distances.nearest(solution.chosen, budget)[0] if given is None else given
        radius = self._radius_of(given)
        for stretch in STRETCHES:
            is_due = (
                stretch == HURRIED_STRETCH
                if budget.exhausted()
                else stretch == 1 or self._sites is None
            )
            if is_due and stretch * radius < self._radius:
                self._try(stretch * radius, chosen, sites, 0)

    def finish(self, is_optimal: bool) -> Solution:
        run, refutations = self.run, self._refutations
        if self._sites is None:
            self._offer(self.any_k_sites(self._k, *self._start))
        assert self._sites is not None
        refutations.bound = max(
            refutations.bound, self._radius if is_optimal else self.incumbent.bound
        )
        steps = BISECTION_STEPS + BISECTION_STEPS_PER_TARGET * len(self._sites)
        failed = 0.0
        while refutations.bound < self._radius and not run.budget.exhausted():
            radius, last = self._radius, refutations.just_below(self._radius)
            low = max(
                refutations.bound, failed if failed < radius else 0, (1 - WIDEST_BRACKET) * radius
            )
            is_last = low / 2 + radius / 2 >= last or radius - low < BISECTED_TO * radius
            limit = last if is_last else low / 2 + radius / 2
            is_exact = run.exact and is_last and steps > SETTLED_STEPS / 20
            self._try(
                limit,
                self.task.used(self._sites),
                self._sites,
                math.inf if is_exact else steps,
                is_exact,
            )
            if self._radius < radius:
                continue
            if not is_last:
                failed = limit
            elif run.may_settle and (is_exact or (not run.exact and steps > SETTLED_STEPS / 10)):
                run.stop_reason = "settled"
                break
            else:
                failed, steps = 0, BISECTION_GROWTH * steps
        if refutations.bound >= self._radius and not is_optimal:
            refutations.claim_proof("Lagrangian")
        return self.outward(self._sites)


class CapacitatedKCenter(Capacitated):
    plain_kind = KCenter

    def planner(self, problem: Problem, run: Run, incumbent: Incumbent) -> CentrePlanner:
        return CentrePlanner(problem, run, incumbent, self.k)

    def measure(self, chosen: Mask, sites: Ids, distances: Reals, budget: Budget) -> Evaluation:
        radius, worth = float(distances[sites >= 0].max(initial=0)), self.problem.worth(sites >= 0)
        is_ideal = radius <= self.trivial_bound(budget)
        return Evaluation(
            size_fault(chosen, self.k), as_reported(shortened(radius)), is_ideal, worth, worth
        )

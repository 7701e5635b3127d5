"""The capacitated k-center problem, by bisection on the distance."""

import copy
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from hedom_cy._capacities.pairs import Pairs
from hedom_cy._capacities.search import Search
from hedom_cy._capacities.task import usable_sites
from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.types import Ids, Mask, Reals
from hedom_cy._errors import InfeasibleError, InputError
from hedom_cy._problem.check import require_feasible, size_fault
from hedom_cy._problem.costs import as_reported
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.capacitated.planner import Planner
from hedom_cy._questions.capacitated.question import Capacitated
from hedom_cy._questions.domination.question import cover_from
from hedom_cy._questions.k_center.question import KCenter, shortened
from hedom_cy._questions.k_center.search import SETTLED_STEPS, Refutations
from hedom_cy._run.incumbent import Evaluation, Incumbent
from hedom_cy._run.question import Solution

# A trial gets so many steps at first, and so many more for each target.
BISECTION_STEPS, BISECTION_STEPS_PER_TARGET = 1e6, 300
# A bisection starts at most this share below the best distance, since failed trials are slow.
WIDEST_BRACKET = 0.3
# It ends within this share of the distance. The next has this many times its steps.
BISECTED_TO, BISECTION_GROWTH = 0.01, 4
# After so many of the smallest gains in a row, it leaps again, with twice the steps.
MOST_CREEPS = 3
# Greedy covers are tried at this share of the last distance, and once one fails bisected to this.
GREEDY_LEAP, GREEDY_BISECTED_TO = 0.5, 0.05
# They get this share of the budget. Each starts from a plain cover of so many steps a target.
GREEDY_SHARE, COVER_STEPS_PER_TARGET = 0.3, 50


class CentrePlanner(Planner):
    def __init__(self, problem: Problem, run: Run, incumbent: Incumbent, k: int) -> None:
        super().__init__(problem, run, incumbent)
        self._k, self._radius = k, math.inf
        self._sites: Ids | None = None
        self._is_roomy = False  # whether a greedy cover has needed no more than k sites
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

    def take(self, solution: Solution) -> None:
        assert solution.sites is not None
        self._offer(self.numbering.inward(solution.sites))

    def _try(
        self,
        limit: float,
        start: tuple[Mask, Ids | None] | None,
        steps: float,
        exact: bool = False,
        may_exceed: bool = False,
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
            search = self.deciding(problem, self._k, run, may_exceed)
            try:
                if start is not None:
                    search.start_from(*start, must_end=False)
                if may_exceed and not search.is_decided:
                    search.start_from(*self.inward(self._plain_cover(problem)), must_end=False)
                search.improve()
            except InfeasibleError:
                search.take_bound(math.inf, "maximum flow")
        most = self._k - np.count_nonzero(problem.required)
        if search.bound > most:
            self._refutations.refute(limit, self._radius, "Lagrangian")
        elif search.total <= most:
            self._offer(search.best.sites)

    def start_afresh(self, chosen: Mask) -> bool:
        """Bisect with greedy covers. Unlike a plan that is moved, each sees to remote targets."""
        if np.count_nonzero(self.task.allowed) <= self._k:  # there is nothing to choose
            self.start_from(Solution(self.numbering.vertices(self.task.allowed)))
            return True
        nearest = self.problem.distances.nearest(chosen, self.run.budget)[0]
        low, high = self.incumbent.bound, min(self._radius, 2 * self._radius_of(nearest))
        with self.run.limited_to(GREEDY_SHARE):
            while (
                low < (1 - GREEDY_BISECTED_TO) * high < math.inf and not self.run.budget.exhausted()
            ):
                limit, before = (
                    max(GREEDY_LEAP * high, math.sqrt(low) * math.sqrt(high)),
                    self._radius,
                )
                self._try(limit, None, 0, may_exceed=True)
                if self._radius < before:
                    self._is_roomy, high = True, self._radius
                elif self._is_roomy:
                    low = limit
                else:
                    break
        return self._is_roomy

    def _plain_cover(self, within: Problem) -> Solution:
        problem, run = copy.copy(within), self.run.afresh()
        problem.forbidden = ~usable_sites(problem)
        require_feasible(problem, unlimited := Budget(watch=run.budget.watch), explains=False)
        with run.budget.part(1, COVER_STEPS_PER_TARGET * len(problem.wanted)) as run.budget:
            chosen = cover_from(problem, problem.required, run)
        return Solution(chosen, problem.nearest_sites(chosen, unlimited)[0])

    def start_from(self, solution: Solution) -> None:
        """Assign as k-median would, since a flow with no costs may send a target anywhere."""
        self._start = chosen, sites = self.inward(solution)
        n, most = len(self.task.loads), self._k - int(self.problem.required.sum())
        task = self.task._replace(values=np.ones(n), most_cost=most, counts_site_costs=False)
        with suppress(InputError):  # the distances are too large to add up
            search = Search(Pairs(self.problem, self.numbering, task), self.run.afresh(), False)
            search.start_from(chosen, sites, must_end=self._sites is None)
            if not search.best.n_missing:
                self._offer(search.best.sites)
        if solution.sites is None or self.run.budget.exhausted():
            return
        if (radius := self._radius_of(solution.sites)) < self._radius:
            self._try(radius, self._start, 0)

    def finish(self, is_optimal: bool) -> Solution:
        with self.before_shortening():
            sites = self._bisected(is_optimal)
        return self.shortened(self.problem.within(self._radius, allows_rounding=False), sites)

    def _bisected(self, is_optimal: bool) -> Ids:
        run, refutations = self.run, self._refutations
        if self._sites is None:
            self._offer(self.any_k_sites(self._k, *self._start))
        assert self._sites is not None
        refutations.bound = max(
            refutations.bound, self._radius if is_optimal else self.incumbent.bound
        )
        steps = BISECTION_STEPS + BISECTION_STEPS_PER_TARGET * len(self._sites)
        steps *= 1 + 2 * self._is_roomy  # such a trial has sites to close, too
        failed, n_creeps, settled_steps = 0.0, 0, max(SETTLED_STEPS / 10, 1.5 * steps)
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
                (self.task.used(self._sites), self._sites),
                math.inf if is_exact else steps,
                is_exact,
                may_exceed=self._is_roomy and not is_last,
            )
            if self._radius < radius:
                if (n_creeps := n_creeps + 1 if is_last else 0) == MOST_CREEPS:
                    failed, steps = 0, 2 * steps
                continue
            if not is_last:
                failed = limit
            elif run.may_settle and (is_exact or (not run.exact and steps > settled_steps)):
                run.stop_reason = "settled"
                break
            else:
                failed, steps = 0, BISECTION_GROWTH * steps
        if refutations.bound >= self._radius and not is_optimal:
            refutations.claim_proof("Lagrangian")
        return self._sites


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

"""A search on the distance, by set covers: down from the best answer, and up from the bound."""

import math
from dataclasses import replace

import numpy as np

from hedom_cy._core.run import Run
from hedom_cy._core.sums import EPSILON
from hedom_cy._core.types import Mask
from hedom_cy._distances.distances import RESOLUTION
from hedom_cy._problem.costs import Units, as_reported
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.k_center.decision import Decisions, Verdict, sites_that_reach_all
from hedom_cy._questions.k_center.nearest_sites import Measure, NearestSites
from hedom_cy._run.incumbent import Incumbent

# A trial gets so many steps at first, and more after each that has failed: a little more if it was
# a leap, and much more if it was for any gain at all.
FIRST_STEPS, AFTER_LEAP, AFTER_LAST_STEP = 3e6, 1.25, 2
# With no limit given, the search has settled once a trial of so many steps fails.
SETTLED_STEPS = 2e8
# A leap is a share of the distance. It doubles after a success, and falls to a third otherwise.
FIRST_LEAP, SHORTEST_LEAP = 0.08, 3e-4
# Raising the bound gets this share of the work.
RAISING_SHARE = 0.15
# Its first trial is this share below the answer, since a bound from further down says little.
FIRST_REFUTATION = 0.13


class Refutations:
    """No k sites do with less than `bound`. The incumbent is told of each rise."""

    def __init__(self, problem: Problem, bound: float, incumbent: Incumbent) -> None:
        self._distances, self.bound, self._incumbent = problem.distances, bound, incumbent
        self.is_whole = problem.distances.are_whole()
        self._units = Units(0, 1.0, self.is_whole, int(RESOLUTION / EPSILON))

    def just_below(self, radius: float) -> float:
        """Return the limit whose refutation proves this radius."""
        if self.is_whole and radius < 2**36:
            return radius - 1
        return max(0.0, self._distances.just_below(radius))

    def refute(self, limit: float, radius: float, prover: str) -> None:
        """None do within the limit, and the best known have this radius."""
        if radius < math.inf and limit >= self.just_below(radius):
            self.bound = radius
        self.bound = max(self.bound, math.floor(limit) + 1 if self.is_whole else limit)
        self._incumbent.take_bound(self.bound, self._units, prover)

    def claim_proof(self, prover: str) -> None:
        self._incumbent.take_proof(self.bound, self._units, prover)


class Search:
    """`best` has at most k sites."""

    best: NearestSites

    def __init__(
        self, problem: Problem, measure: Measure, k: int, run: Run, incumbent: Incumbent
    ) -> None:
        self._problem, self.measure, self._k = problem, measure, k
        self._run, self._incumbent = run, incumbent
        self._refutations = Refutations(problem, measure.floor, incumbent)
        self._decisions = Decisions(problem, measure.ideal.radius)
        self._steps, self._leap = FIRST_STEPS, FIRST_LEAP
        self._unrefuted, self._raising_work = math.inf, 0

    def _ask(
        self, limit: float, start: Mask | None, hopes_for_no: bool = False, exact: bool = False
    ) -> Verdict:
        run = replace(self._run, seed=self._run.next_seed(), may_settle=False, exact=exact)
        steps = math.inf if exact else self._steps
        verdict = self._decisions.decide(limit, self._k, start, run, steps, hopes_for_no)
        if verdict.fewest > self._k:
            self._refutations.refute(limit, self.best.radius, run.prover)
        elif verdict.chosen is not None and np.count_nonzero(verdict.chosen) <= self._k:
            self._offer(verdict.chosen)
        return verdict

    def begin(self, initial: Mask | None) -> None:
        """Raises InfeasibleError if k sites cannot reach the targets at any distance."""
        problem, k, measure = self._problem, self._k, self.measure
        nearest = measure.spread(measure.of(problem.required), k)
        if initial is not None and np.count_nonzero(initial := initial | problem.required) <= k:
            nearest = min(
                measure.spread(measure.of(initial), k), nearest, key=lambda one: one.radius
            )
        if nearest.radius == math.inf:
            cover = sites_that_reach_all(problem.within(math.inf), k, None, self._run)
            nearest = measure.spread(measure.of(cover), k)
        self._keep(nearest)

    def _keep(self, nearest: NearestSites) -> None:
        self.best, size = nearest, int(np.count_nonzero(nearest.chosen))
        self._incumbent.report(size, size, as_reported(nearest.radius))

    @property
    def bound(self) -> float:
        return self._refutations.bound

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.best.radius

    @property
    def _last_step(self) -> float:
        return self._refutations.just_below(self.best.radius)

    def _offer(self, chosen: Mask) -> None:
        before = self.measure.budget.work
        nearest = self.measure.spread(self.measure.of(chosen), self._k)
        self._run.budget.charge(self.measure.budget.work - before)
        if nearest.radius < self.best.radius:
            self._keep(nearest)

    def _raise_bound(self) -> None:
        """Try halfway to the least distance that could not be refuted."""
        highest = min(self._unrefuted, self._last_step)
        limit = min(self.bound, highest) / 2 + highest / 2
        if not self._raising_work:
            limit = max(limit, (1 - FIRST_REFUTATION) * highest)
        if self._ask(limit, None, hopes_for_no=True).fewest <= self._k:
            self._unrefuted = limit
        if self._unrefuted - self.bound < max(
            self._refutations.is_whole, SHORTEST_LEAP * self.bound
        ):
            self._unrefuted = math.inf  # there are more steps by now

    def close_in(self) -> None:
        self._alternate()
        if self.is_proven:
            self._refutations.claim_proof(self._run.prover)

    def _alternate(self) -> None:
        run, budget = self._run, self._run.budget
        while not (self.is_proven or budget.exhausted()):
            before = budget.work
            if self._leap < FIRST_LEAP and self._raising_work < RAISING_SHARE * before:
                self._raise_bound()
                self._raising_work += budget.work - before + 1
                continue
            is_settled = self._steps > SETTLED_STEPS
            if is_settled and run.may_settle and not run.exact:
                run.stop_reason = "settled"
                return
            limit = max(self.best.radius * (1 - self._leap), self.bound / 2 + self.best.radius / 2)
            is_last = self._leap < SHORTEST_LEAP or limit >= self._last_step
            is_exact = run.exact and is_last and self._steps > SETTLED_STEPS / 10
            radius = self.best.radius
            self._ask(self._last_step if is_last else limit, self.best.chosen, exact=is_exact)
            if self.best.radius < radius:
                self._leap = min(FIRST_LEAP, max(2 * self._leap, SHORTEST_LEAP))
            else:
                self._steps *= AFTER_LAST_STEP if is_last else AFTER_LEAP
                self._leap /= 3
                if is_exact and not self.is_proven and is_settled and run.is_endless:
                    run.stop_reason = "settled"
                    return

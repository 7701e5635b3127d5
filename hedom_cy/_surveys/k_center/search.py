"""Closing in on the least distance: down from the best answer, and up from what is refuted."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.types import Mask, ids_in
from hedom_cy._errors import InfeasibleError, counted
from hedom_cy._problem.problem import Problem
from hedom_cy._surveys.k_center.service import Measure, Service
from hedom_cy._surveys.k_center.trial import Question, Verdict, ask

# With more targets than this to a site, few of them decide the answer, and a sample is used. So it
# is where all targets would give more pairs than this, which each trial would have to list.
MOST_TARGETS_PER_SITE, MOST_UNSAMPLED_PAIRS = 200, 3_000_000
# It starts with so many targets for each site; one for a bound, with far fewer.
SAMPLED_PER_SITE, BOUNDING_PER_SITE = 10, 2
# Past so many pairs, only the sites nearest to the sample are on offer.
MOST_LISTED_PAIRS = 1_500_000
# A trial gets so many steps at first, and more after each that has failed: a little more if it was
# a leap, and much more if it was for any gain at all.
FIRST_STEPS, AFTER_LEAP, AFTER_LAST_STEP = 3e6, 1.25, 2
# With no limit given, the search has settled once a trial of so many steps fails.
SETTLED_STEPS = 2e8
# A leap is a share of the distance. It doubles after a success, and falls to a third otherwise.
FIRST_LEAP, SHORTEST_LEAP = 0.08, 3e-4
# Raising the bound gets this share of the work.
RAISING_SHARE = 0.1


class Search:
    """`best` has at most k sites, and no k sites do with less than `bound`."""

    best: Service

    def __init__(self, problem: Problem, k: int, run: Run, show: Callable[[Service], None]) -> None:
        self._problem, self._k, self._run, self._show = problem, k, run, show
        self.measure = Measure(problem, Budget(watch=run.budget.watch))
        self._allowed, self._is_whole = ~problem.forbidden, problem.reach.has_whole_distances()
        self.floor = self.bound = self.measure.exactly(self.measure.ideal).radius
        self._is_sampled = self._n_pairs(problem.wanted) > MOST_UNSAMPLED_PAIRS
        if problem.terms.share is None:  # outliers hide in a sample, so there it is a last resort
            self._is_sampled |= int(np.count_nonzero(problem.wanted)) > MOST_TARGETS_PER_SITE * k
        self._targets, self._bounding_targets = problem.wanted, problem.wanted
        self._can_refute = not self._is_sampled or problem.terms.share is None
        self._steps, self._leap = FIRST_STEPS, FIRST_LEAP
        self._unrefuted, self._raising_work = math.inf, 0

    def _n_pairs(self, targets: Mask) -> float:
        """If all sites are offered to these. A ball holds about two in k of them."""
        n_sites = int(np.count_nonzero(self._allowed))
        return 2 * int(np.count_nonzero(targets)) * n_sites / max(1, self._k)

    def _ask(
        self, question: Question, start: Mask | None, steps: float, exact: bool = False
    ) -> Verdict:
        run = replace(self._run, seed=self._run.next_seed(), may_settle=False, exact=exact)
        return ask(self._problem, question, self._k, start, run, steps)

    def begin(self, initial: Mask | None) -> None:
        """Raises InfeasibleError if k sites cannot reach the targets at any distance."""
        problem, k, measure = self._problem, self._k, self.measure
        service = measure.spread(measure.of(problem.required), k)
        if initial is not None and np.count_nonzero(initial := initial | problem.required) <= k:
            service = min(
                measure.spread(measure.of(initial), k), service, key=lambda one: one.radius
            )
        self.best = measure.exactly(
            service if service.radius < math.inf else self._reach_all(service)
        )
        self._show(self.best)
        if self._is_sampled:
            ids, self._targets = ids_in(problem.wanted), np.zeros_like(problem.wanted)
            random = np.random.default_rng(self._run.next_seed())
            self._targets[random.permutation(ids)[: SAMPLED_PER_SITE * k]] = True

    def _reach_all(self, service: Service) -> Service:
        problem, measure, run = self._problem, self.measure, self._run
        targets = problem.wanted & (problem.terms.share is not None or not self._is_sampled)
        while math.isinf(service.radius):
            missed = ids_in(np.isinf(service.distances) > targets)
            missed = np.random.default_rng(0).permutation(missed)
            targets[missed[: 1 + np.count_nonzero(targets)]] = True
            question = Question(math.inf, targets, self._allowed)
            verdict = ask(problem, question, 0, None, replace(run, may_settle=True), math.inf)
            assert verdict.chosen is not None
            service = measure.of(verdict.chosen)
        if (size := int(np.count_nonzero(service.chosen))) <= self._k:
            return measure.spread(service, self._k)
        needed = (
            f"{size:,}" if verdict.fewest == size else f"from {verdict.fewest:,.0f} to {size:,}"
        )
        if verdict.fewest <= self._k:
            raise TimeoutError(
                f"no {counted(self._k, 'vertex', 'vertices')} were found that reach all targets; "
                f"{needed} are needed"
            )
        raise InfeasibleError(
            f"k is {self._k:,}, which is too small: to reach the targets at any distance, "
            f"{needed} vertices are needed"
        )

    @property
    def is_proven(self) -> bool:
        return self.bound >= self.best.radius

    @property
    def _last_step(self) -> float:
        radius = self.best.radius
        return (
            radius - 1
            if self._is_whole and radius < 2**36
            else max(0.0, self._problem.reach.just_below(radius))
        )

    def _refute(self, limit: float) -> None:
        if limit >= self._last_step:
            self.bound = self.best.radius
        self.bound = max(self.bound, math.floor(limit) + 1 if self._is_whole else limit)

    def _take(self, chosen: Mask) -> Service:
        service = self.measure.spread(self.measure.of(chosen), self._k)
        if (
            service.radius < self.best.radius
            and (exact := self.measure.exactly(service)).radius < self.best.radius
        ):
            self.best = exact
            self._show(exact)
        return service

    def _descend(self, limit: float, exact: bool) -> bool:
        """Return whether the answer is now within the limit."""
        start = self.best.chosen
        while True:
            sites = self._allowed
            if self._is_sampled and self._n_pairs(self._targets) > MOST_LISTED_PAIRS and not exact:
                sites = self.measure.best_sites(self._targets) | start
            verdict = self._ask(
                Question(limit, self._targets, sites),
                start,
                math.inf if exact else self._steps,
                exact,
            )
            if verdict.fewest > self._k and sites is self._allowed and self._can_refute:
                self._refute(limit)
            if verdict.chosen is None or np.count_nonzero(verdict.chosen) > self._k:
                return False
            radius, service = self.best.radius, self._take(verdict.chosen)
            left_out = service.farthest(limit, self._k, ~self._targets)
            if service.radius <= limit or not len(left_out):
                return self.best.radius < radius
            self._targets[left_out], start = True, service.chosen
            if self._run.budget.exhausted():
                return False

    def _raise_bound(self) -> None:
        """Halfway to the least distance that was tried in vain."""
        problem, highest = self._problem, min(self._unrefuted, self._last_step)
        if self._is_sampled and self._bounding_targets is problem.wanted:
            count = BOUNDING_PER_SITE * self._k
            service = self.measure.spread(self.measure.of(problem.required), count)
            self._bounding_targets = np.zeros_like(problem.wanted)
            self._bounding_targets[service.farthest(0, count, problem.wanted)] = True
        limit = (min(self.bound, highest) + highest) / 2
        verdict = self._ask(
            Question(limit, self._bounding_targets, self._allowed), None, self._steps
        )
        if verdict.fewest > self._k:
            self._refute(limit)
        elif verdict.chosen is not None:
            self._unrefuted = limit
            if np.count_nonzero(verdict.chosen) <= self._k:
                left_out = self._take(verdict.chosen).farthest(
                    limit, self._k, ~self._bounding_targets
                )
                self._bounding_targets[left_out] = True
        if self._unrefuted - self.bound < max(self._is_whole, SHORTEST_LEAP * self.bound):
            self._unrefuted = math.inf  # there are more steps by now, and more targets

    def close_in(self) -> None:
        run, budget = self._run, self._run.budget
        while not (self.is_proven or budget.exhausted()):
            before = budget.work
            if self._can_refute and self._raising_work < RAISING_SHARE * before:
                self._raise_bound()
                self._raising_work += budget.work - before + 1
                continue
            is_settled = self._steps > SETTLED_STEPS
            if is_settled and run.may_settle and not run.exact:
                run.stop_reason = "settled"
                return
            limit = max(self.best.radius * (1 - self._leap), (self.bound + self.best.radius) / 2)
            is_last = self._leap < SHORTEST_LEAP or limit >= self._last_step
            is_exact = run.exact and is_last and self._steps > SETTLED_STEPS / 10
            has_gained = self._descend(self._last_step if is_last else limit, is_exact)
            if has_gained:
                self._leap = min(FIRST_LEAP, max(2 * self._leap, SHORTEST_LEAP))
            else:
                self._steps *= AFTER_LAST_STEP if is_last else AFTER_LEAP
                self._leap /= 3
                if is_exact and not self.is_proven and is_settled and run.is_endless:
                    run.stop_reason = "settled"
                    return

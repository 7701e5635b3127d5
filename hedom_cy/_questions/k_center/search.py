"""A search on the distance, by set covers: down from the best answer, and up from the bound."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from hedom_cy._core.run import Run
from hedom_cy._core.sums import EPSILON
from hedom_cy._core.types import Mask, ids_in
from hedom_cy._distances.distances import RESOLUTION
from hedom_cy._errors import InfeasibleError, counted
from hedom_cy._problem.costs import Units, as_reported
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.k_center.decision import Trial, Verdict, decide
from hedom_cy._questions.k_center.nearest_sites import Measure, NearestSites
from hedom_cy._questions.k_center.recentring import Recentring
from hedom_cy._run.incumbent import Incumbent

# With more targets than this to a site, few of them decide the answer, and a sample is used. So it
# is where all targets would give more pairs than this, which each trial would have to list.
MOST_TARGETS_PER_SITE, MOST_UNSAMPLED_PAIRS = 200, 3_000_000
# It starts with so many targets for each site.
SAMPLED_PER_SITE = 25
# Its answers are recentred until so many rounds in a row have gained less than this share.
IDLE_ROUNDS, LEAST_ROUND_GAIN = 2, 0.003
# Past so many pairs, only the sites nearest to the sample are on offer.
MOST_LISTED_PAIRS = 1_500_000
# A trial gets so many steps at first, and more after each that has failed: a little more if it was
# a leap, and much more if it was for any gain at all.
FIRST_STEPS, AFTER_LEAP, AFTER_LAST_STEP = 3e6, 1.25, 2
# With no limit given, the search has settled once a trial of so many steps fails.
SETTLED_STEPS = 2e8
# A leap is a share of the distance. It doubles after a success, and falls to a third otherwise.
FIRST_LEAP, SHORTEST_LEAP = 0.08, 3e-4
# A sample that needs less than this share of k is asked again, at a distance that is shorter by
# this power of the share. In a plane, a half would use up all k.
ROOMY_SHARE, LIMIT_EXPONENT = 0.96, 0.4
# Raising the bound gets this share of the work.
RAISING_SHARE = 0.1


class Search:
    """`best` has at most k sites, and no k sites do with less than `bound`."""

    best: NearestSites

    def __init__(
        self, problem: Problem, measure: Measure, k: int, run: Run, incumbent: Incumbent
    ) -> None:
        self._problem, self.measure, self._k = problem, measure, k
        self._run, self._incumbent = run, incumbent
        self._allowed, self._is_whole = ~problem.forbidden, problem.distances.are_whole()
        self._units = Units(0, 1.0, self._is_whole, int(RESOLUTION / EPSILON))
        self.floor = self.bound = measure.ideal.radius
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

    def _ask(self, trial: Trial, start: Mask | None, steps: float, exact: bool = False) -> Verdict:
        run = replace(self._run, seed=self._run.next_seed(), may_settle=False, exact=exact)
        return decide(self._problem, trial, self._k, start, run, steps)

    def begin(self, initial: Mask | None) -> None:
        """Raises InfeasibleError if k sites cannot reach the targets at any distance."""
        problem, k, measure = self._problem, self._k, self.measure
        nearest = measure.spread(measure.of(problem.required), k)
        if initial is not None and np.count_nonzero(initial := initial | problem.required) <= k:
            nearest = min(
                measure.spread(measure.of(initial), k), nearest, key=lambda one: one.radius
            )
        self._keep(nearest if nearest.radius < math.inf else self._reach_all(nearest))
        if self._is_sampled:
            self._targets = self._sample(SAMPLED_PER_SITE * k)

    def _keep(self, nearest: NearestSites) -> None:
        self.best, size = nearest, int(np.count_nonzero(nearest.chosen))
        self._incumbent.report(size, size, as_reported(nearest.radius))

    def _sample(self, count: int) -> Mask:
        wanted, random = self._problem.wanted, np.random.default_rng(self._run.next_seed())
        sample = np.zeros_like(wanted)
        sample[random.permutation(ids_in(wanted))[:count]] = True
        return sample

    def _reach_all(self, nearest: NearestSites) -> NearestSites:
        problem, measure, run = self._problem, self.measure, self._run
        targets = problem.wanted & (problem.terms.share is not None or not self._is_sampled)
        while math.isinf(nearest.radius):
            missed = ids_in(np.isinf(nearest.distances) > targets)
            missed = np.random.default_rng(0).permutation(missed)
            targets[missed[: 1 + np.count_nonzero(targets)]] = True
            trial = Trial(math.inf, targets, self._allowed)
            verdict = decide(problem, trial, 0, None, replace(run, may_settle=True), math.inf)
            assert verdict.chosen is not None
            nearest = measure.of(verdict.chosen)
        if (size := int(np.count_nonzero(nearest.chosen))) <= self._k:
            return measure.spread(nearest, self._k)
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
            else max(0.0, self._problem.distances.just_below(radius))
        )

    def _refute(self, limit: float) -> None:
        if limit >= self._last_step:
            self.bound = self.best.radius
        self.bound = max(self.bound, math.floor(limit) + 1 if self._is_whole else limit)
        self._incumbent.take_bound(self.bound, self._units, self._run.prover)

    def _offer(self, chosen: Mask) -> NearestSites:
        before = self.measure.budget.work
        nearest = self.measure.spread(self.measure.of(chosen), self._k)
        self._run.budget.charge(self.measure.budget.work - before)
        if nearest.radius < self.best.radius:
            self._keep(nearest)
        return nearest

    @cached_property
    def _recentring(self) -> Recentring | None:
        problem, coordinates = self._problem, self._problem.distances.coordinates()
        is_plain = problem.needs is None and problem.terms.share is None
        if self._is_sampled and is_plain and coordinates is not None:
            return Recentring(problem, *coordinates, self.measure.budget)
        return None

    def _take(self, chosen: Mask) -> NearestSites:
        """What these sites give. Recentred, they may give a better answer."""
        budget, n_idle = self._run.budget, 0
        first = nearest = self._offer(chosen)
        least = nearest.radius
        while self._recentring and n_idle < IDLE_ROUNDS and not budget.exhausted():
            nearest = self._offer(self._recentring.moved(nearest, budget))
            n_idle = 0 if nearest.radius < (1 - LEAST_ROUND_GAIN) * least else n_idle + 1
            least = min(least, nearest.radius)
        return first

    def _tightened(self, trial: Trial, chosen: Mask) -> tuple[float, Mask]:
        """Asking a sample again costs less than measuring an answer that has sites to spare."""
        while (used := int(np.count_nonzero(chosen)) / self._k) < ROOMY_SHARE:
            tighter = trial._replace(limit=trial.limit * used**LIMIT_EXPONENT)
            found = self._ask(tighter, None, self._steps).chosen
            if found is None or np.count_nonzero(found) > self._k or tighter.limit <= self.bound:
                break
            trial, chosen = tighter, found
        return trial.limit, chosen

    def _descend(self, limit: float, exact: bool) -> bool:
        """Return whether the answer has gained."""
        start, radius = self.best.chosen, self.best.radius
        while True:
            sites = self._allowed
            if self._is_sampled and self._n_pairs(self._targets) > MOST_LISTED_PAIRS and not exact:
                sites = self.measure.best_sites(self._targets) | start
            trial = Trial(limit, self._targets, sites)
            verdict = self._ask(trial, start, math.inf if exact else self._steps, exact)
            if verdict.fewest > self._k and sites is self._allowed and self._can_refute:
                self._refute(limit)
            if verdict.chosen is None or np.count_nonzero(verdict.chosen) > self._k:
                return False
            chosen = verdict.chosen
            if sites is not self._allowed:
                limit, chosen = self._tightened(trial, chosen)
            nearest = self._take(chosen)
            left_out = nearest.farthest(limit, self._k, ~self._targets)
            if nearest.radius <= limit or not len(left_out):
                return self.best.radius < radius
            self._targets[left_out], start = True, nearest.chosen
            if sites is not self._allowed and self.best.radius < radius:
                return True  # rounds are slow here, and the bound must have its turns
            if self._run.budget.exhausted():
                return False

    def _raise_bound(self) -> None:
        """Halfway to the least distance that was tried in vain."""
        problem, highest = self._problem, min(self._unrefuted, self._last_step)
        if self._is_sampled and self._bounding_targets is problem.wanted:
            self._bounding_targets = self._sample(self._k)
            self._bounding_targets[self.best.farthest(0, self._k, problem.wanted)] = True
        limit = min(self.bound, highest) / 2 + highest / 2
        verdict = self._ask(Trial(limit, self._bounding_targets, self._allowed), None, self._steps)
        if verdict.fewest > self._k:
            self._refute(limit)
        elif verdict.chosen is not None:
            self._unrefuted = limit
            # A first bound comes before the slow work on a better sample.
            is_patient = self.bound > self.floor or not self._is_sampled
            if is_patient and np.count_nonzero(verdict.chosen) <= self._k:
                nearest, unasked = self._offer(verdict.chosen), ~self._bounding_targets
                self._bounding_targets[nearest.farthest(limit, self._k, unasked)] = True
        if self._unrefuted - self.bound < max(self._is_whole, SHORTEST_LEAP * self.bound):
            self._unrefuted = math.inf  # there are more steps by now, and more targets

    def close_in(self) -> None:
        self._alternate()
        if self.is_proven:
            self._incumbent.take_proof(self.bound, self._units, self._run.prover)

    def _alternate(self) -> None:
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
            limit = max(self.best.radius * (1 - self._leap), self.bound / 2 + self.best.radius / 2)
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

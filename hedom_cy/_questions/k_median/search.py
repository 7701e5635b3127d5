"""The schedule of a k-median search: a first plan, a sample of the targets, then all of them."""

import math
from dataclasses import replace

import numpy as np

from hedom_cy._core.run import Run, until_exhausted
from hedom_cy._core.sums import EPSILON
from hedom_cy._core.types import Mask, Reals, ids_in
from hedom_cy._distances.distances import RESOLUTION
from hedom_cy._distances.graphs import GraphDistances
from hedom_cy._problem.costs import Units, scaled
from hedom_cy._problem.problem import Problem
from hedom_cy._questions.k_center.decision import sites_that_reach_all
from hedom_cy._questions.k_median.rounds import Rounds
from hedom_cy._questions.k_median.seeding import Seeding
from hedom_cy._questions.k_median.trips import Plan, Trips
from hedom_cy._run.incumbent import Incumbent

# A sample has so many targets for each site, and so many more. It must be under this share.
SAMPLED_PER_SITE, MORE_SAMPLED, LARGEST_SAMPLE_SHARE = 60, 3000, 0.34
# Ending a round, measuring its plan and checking it take so many times as long as the first plan.
CLOSING_PER_SEEDING = 1.3


class Search:
    """`k` counts the required vertices, and `floors` has a least distance for each target."""

    def __init__(
        self,
        problem: Problem,
        k: int,
        penalty: float,
        floors: Reals,
        run: Run,
        incumbent: Incumbent,
    ) -> None:
        self._problem, self._run, self._incumbent = problem, run, incumbent
        self._n_required = int(np.count_nonzero(problem.required))
        self._k, self._random = k - self._n_required, np.random.default_rng(run.next_seed())
        values, unit = (None, 1.0) if problem.values is None else scaled(problem.values)
        values = np.ones(len(problem.wanted)) if values is None else values
        self._trips = Trips(problem, ids_in(problem.wanted), values, floors, penalty, run.budget)
        n_terms = len(values) + int(RESOLUTION / EPSILON)
        self._units = Units(0, unit, self._trips.are_whole, n_terms)
        self._seeding = Seeding(self._trips, self._k, self._random, run.budget)

    def _first_plan(self, initial: Mask | None) -> Plan:
        trips, budget = self._trips, self._run.budget
        chosen = np.zeros_like(trips.allowed)
        if initial is not None:
            chosen[self._random.permutation(ids_in(initial & trips.allowed))[: self._k]] = True
        plan = self._seeding.filled(trips, trips.plan(chosen, budget), budget)
        if math.isinf(plan.total):
            run = replace(self._run, on_stage=lambda name: None)
            cover = sites_that_reach_all(self._problem, self._k + self._n_required, initial, run)
            plan = self._seeding.filled(trips, trips.plan(cover & trips.allowed, budget), budget)
        return plan

    def _report(self, plan: Plan) -> None:
        size = self._n_required + int(np.count_nonzero(plan.chosen))
        self._incumbent.report(size, size, self._units.objective(plan.total))

    def _claim(self, bound: float, is_met: bool, prover: str) -> None:
        take = self._incumbent.take_proof if is_met else self._incumbent.take_bound
        take(bound, self._units, prover)

    def _start_on_sample(self, whole: Rounds) -> None:
        size, budget = SAMPLED_PER_SITE * self._k + MORE_SAMPLED, self._run.budget
        if size > LARGEST_SAMPLE_SHARE * len(self._trips.ids) or self._problem.limit < math.inf:
            return
        if isinstance(self._problem.distances, GraphDistances):  # a search passes all vertices
            return
        trips = self._trips.sample(size, whole.best, self._random, budget)
        with budget.part(0.5) as part:
            run = replace(self._run, budget=part)
            rounds = Rounds(trips, self._k, trips.plan(whole.best.chosen, part), self._seeding, run)
            rounds.descend()
        whole.offer(ids_in(rounds.best.chosen))

    def run(self, initial: Mask | None) -> Mask:
        """Raises InfeasibleError if k sites cannot reach the targets."""
        run, began = self._run, self._run.budget.seconds_used()
        run.on_stage("seed")
        plan = self._first_plan(initial)
        run.budget.keep_back(CLOSING_PER_SEEDING * (run.budget.seconds_used() - began))
        rounds = Rounds(self._trips, self._k, plan, self._seeding, run, self._report, self._claim)
        with until_exhausted(run):
            run.on_stage("descend")
            if not rounds.is_over:
                self._start_on_sample(rounds)
            rounds.search()
        return rounds.best.chosen | self._problem.required

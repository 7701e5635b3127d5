"""Rounds of listing some candidates' pairs, and of improving the plan and the bound on them."""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from hedom_cy._core.budget import OutOfBudget
from hedom_cy._core.run import Run
from hedom_cy._core.sums import EPSILON, EXACT_SUM_LIMIT
from hedom_cy._core.types import Ids, Reals, ids_in
from hedom_cy._cover.highs_proofs import with_highs
from hedom_cy._distances.distances import FREE_STEPS, most_entries_at_hand
from hedom_cy._mip.highs_worker import Worker
from hedom_cy._questions.k_median.bounding import Dual
from hedom_cy._questions.k_median.centres import Centres
from hedom_cy._questions.k_median.compiled import Columns
from hedom_cy._questions.k_median.improvement import Improvement
from hedom_cy._questions.k_median.proof import Core
from hedom_cy._questions.k_median.seeding import Seeding, distinct, mask_of
from hedom_cy._questions.k_median.trips import LISTED_REACH, Plan, Trips

# A round lists a pair for so many steps of the budget, but no fewer and no more than these.
STEPS_PER_PAIR, FEWEST_PAIRS, MOST_PAIRS = 250, 500_000, 8_000_000
# What the Python around a round costs.
ROUND_OVERHEAD_STEPS = 100_000
# Its listing may take this share of the budget left. The first gains the most, and gets twice that.
ROUND_LISTING_SHARE = 0.3
# Descent tries so many candidates for each site, and so many more.
PROPOSALS_PER_SITE, MORE_PROPOSALS = 6, 60
# It ends once a round gains less than this share.
LEAST_DESCENT = 0.002
# Annealing keeps the columns with the largest savings: so many for each site, and so many more.
KEPT_PER_SITE, MORE_KEPT = 3, 150
# A run of it gets so many steps for each pair at first, and this much more each round, up to these.
COOLING_STEPS, COOLING_GROWTH, MOST_COOLING_STEPS = 30, 1.3, 1000
# A round has as many runs as take as long as its other work, up to so many.
MOST_COOLINGS = 8
# This share of the runs start from the relaxation's solution, and the others from the best plan.
ROUNDED_STARTS = 2 / 3
# Without the bound to pick the columns, fresh ones gain more than long runs do.
UNGUIDED_COOLING_STEPS = 3
# Moving centres freely may take this share of what is left of the budget.
RELOCATION_SHARE = 0.6
# Pricing all candidates may take this share of what is left of the budget.
MOST_PRICING_SHARE = 0.3
# With fewer columns for each site than this, multipliers would be tuned to those alone.
FEWEST_COLUMNS_PER_SITE = 5
# In the plane, a column has the targets of about so many clusters.
CLUSTERS_PER_COLUMN = 4
# Branch and bound is tried while the relaxation leaves no more sites in doubt, and so few pairs.
MOST_DOUBTFUL_SITES, MOST_BRANCHING_PAIRS = 25, 1_500_000
# With no limit, a run ends after so many rounds without gain. With `exact`, HiGHS then takes over.
SETTLING_ROUNDS = 10
# A rise of the bound is a gain if it is this share of the gap.
LEAST_BOUND_GAIN = 0.1


class Rounds:
    """It tells of each better plan, and of each bound with whether the plan meets it."""

    def __init__(
        self,
        trips: Trips,
        k: int,
        plan: Plan,
        seeding: Seeding,
        run: Run,
        on_plan: Callable[[Plan], None] = lambda plan: None,
        on_bound: Callable[[float, bool, str], None] = lambda bound, is_met, prover: None,
    ) -> None:
        self._trips, self._k, self._seeding, self._run = trips, k, seeding, run
        self._on_plan, self._on_bound = on_plan, on_bound
        self._random = np.random.default_rng(run.next_seed())
        affordable = max(FEWEST_PAIRS, run.steps_left() / STEPS_PER_PAIR)
        self._most_pairs = min(MOST_PAIRS, most_entries_at_hand() / 3, affordable)
        self._strayed, self._cooling_steps = plan.first, float(COOLING_STEPS)
        self._branching_steps = self._steps_since_branching = 0.0
        self._centres, self._is_first_round = Centres.of(trips), True
        self._keep(plan)
        if not k:
            self._take_bound(plan.total, "rules")

    def _keep(self, plan: Plan) -> None:
        trips, self.best = self._trips, plan
        self._is_proven = not plan.total or bool(
            (plan.first <= trips.floors)[trips.values > 0].all()
        )
        self._on_plan(plan)

    def offer(self, sites: Ids) -> None:
        chosen = mask_of(sites, self.best.chosen)
        if len(sites) <= self._k and not np.array_equal(chosen, self.best.chosen):
            plan = self._trips.plan(chosen, self._run.budget)
            self._strayed = plan.first  # so that the next list shows why, if it is no better
            if plan.total < self.best.total:
                self._keep(plan)

    @property
    def _is_exact(self) -> bool:
        return self._trips.are_whole and self.best.total < EXACT_SUM_LIMIT

    def _take_bound(self, bound: float, prover: str) -> None:
        total, n_terms = self.best.total, len(self._trips.ids)
        bound = math.ceil(max(0.0, bound)) if self._is_exact else max(0.0, bound)
        is_met = bound >= total * (1 - EPSILON * n_terms * (not self._is_exact))
        self._is_proven |= is_met
        self._on_bound(bound, is_met, prover)

    @property
    def is_over(self) -> bool:
        return self._is_proven or self._run.budget.exhausted()

    @property
    def _cluster_cost(self) -> float:
        return self._trips.excess_of(self.best) / self._k

    def _radii(self) -> Reals:
        return LISTED_REACH * np.maximum(self.best.second, self._strayed)

    def _proposals(self, count: int) -> Ids:
        allowed = ids_in(self._trips.allowed)
        if len(allowed) <= count:
            return self._random.permutation(allowed)
        near, budget = allowed[:0], self._run.budget
        if self._centres is not None:
            near = self._centres.near_medians(self.best, math.ceil(count / self._k / 4), budget)
        return self._seeding.proposals(self._trips, self.best, count, near, budget)

    def _listed(self, others: Ids, radii: Reals) -> Columns:
        """List the pairs of the plan's sites, and of as many others as there is room for."""
        sites = ids_in(self.best.chosen)
        self._run.budget.charge(ROUND_OVERHEAD_STEPS + 10 * len(self._trips.allowed))
        share = 2 * ROUND_LISTING_SHARE if self._is_first_round else ROUND_LISTING_SHARE
        self._is_first_round = False
        with self._run.budget.part(share) as part:
            return self._trips.columns(
                distinct(sites, others), radii, len(sites), self._most_pairs, part
            )

    def _swap(self, cooling_steps: float = 0) -> None:
        """Make a round of swaps with candidates that are drawn afresh."""
        radii, best = self._radii(), self.best
        others = self._proposals(PROPOSALS_PER_SITE * self._k + MORE_PROPOSALS)
        if self.is_over:
            return
        columns = self._listed(others, radii)
        kept, caps = ids_in(np.ones(len(columns.sites), bool)), self._trips.caps(radii, best.total)
        improvement = Improvement(columns, kept, caps, self._k, best.chosen, self._run)
        if steps := cooling_steps * len(columns.costs):
            improvement.anneal(None, steps, self._cluster_cost, self._random)
        self.offer(improvement.sites)

    def descend(self) -> None:
        last = math.inf
        while not self.is_over and self.best.total < (1 - LEAST_DESCENT) * last:
            last = self.best.total
            self._swap()

    def _relocate(self) -> None:
        """Move the sites of points freely, if the bound is not going to guide the search."""
        budget = self._run.budget
        if self._centres is None or self.is_over:
            return
        if not self._is_guided(Dual(self._trips, self._k, self.best, budget)):
            with budget.part(RELOCATION_SHARE) as part:
                sites = self._centres.relocated(self.best, part)
            self.offer(sites)

    def _can_price(self, dual: Dual) -> bool:
        affordable = max(FREE_STEPS, MOST_PRICING_SHARE * self._run.steps_left())
        return dual.pricing_steps <= affordable

    def _has_room(self) -> bool:
        n_columns = min(FEWEST_COLUMNS_PER_SITE * self._k, int(self._trips.allowed.sum()))
        pairs_per_column = min(1, CLUSTERS_PER_COLUMN / self._k) * len(self._trips.ids)
        return bool(n_columns * pairs_per_column <= self._most_pairs or self._run.is_endless)

    def _is_guided(self, dual: Dual) -> bool:
        return self._has_room() and self._can_price(dual)

    def search(self) -> None:
        run, n_idle = self._run, 0
        self._relocate()
        self.descend()
        if self.is_over:
            return
        run.on_stage("search")
        dual = Dual(self._trips, self._k, self.best, run.budget)
        while not self.is_over:
            total, bound = self.best.total, dual.bound
            with suppress(OutOfBudget):
                if self._is_guided(dual):
                    self._guided_round(dual)
                elif self._can_price(dual) and math.isinf(bound):
                    dual.price(run.budget)
                    self._take_bound(dual.bound, "Lagrangian")
                else:
                    self._swap(UNGUIDED_COOLING_STEPS)
            has_gained = self.best.total < total or dual.bound - bound > LEAST_BOUND_GAIN * (
                total - dual.bound
            )
            n_idle = 0 if has_gained else n_idle + 1
            if n_idle < SETTLING_ROUNDS or self.is_over:
                continue
            if run.exact and n_idle == SETTLING_ROUNDS and math.isfinite(dual.bound):
                run.on_stage("highs")
                if not with_highs(partial(self._prove_with_highs, dual)):
                    run.stop_reason = "highs_failed"
                    return
            if run.may_settle and not self.is_over:
                run.stop_reason = "settled"
                return

    def _guided_round(self, dual: Dual) -> None:
        """Raise the bound, anneal from its rounded solution, and branch if that may end it all."""
        trips, budget, k, best = self._trips, self._run.budget, self._k, self.best
        began = budget.work
        radii = np.maximum(self._radii(), LISTED_REACH * trips.radii_of(dual.multipliers))
        if math.isinf(dual.bound):
            others = self._proposals(4 * (PROPOSALS_PER_SITE * k + MORE_PROPOSALS))
            others = distinct(others, self._random.permutation(ids_in(trips.allowed)))
        else:
            others = dual.promising(self._random)
        columns = self._listed(others, radii)
        enough = best.total - 1 + 1e-6 if self._is_exact else best.total
        dual.ascend(columns, trips.caps(radii, best.total, 1), best, enough, budget)
        shares, savings = dual.shares[columns.sites], dual.savings[columns.sites]
        dual.price(budget)
        self._take_bound(dual.bound, "Lagrangian")
        if self.is_over:
            return
        is_kept = best.chosen[columns.sites] | (shares > 0.01)
        is_kept[np.argsort(-savings, kind="stable")[: KEPT_PER_SITE * k + MORE_KEPT]] = True
        caps = trips.caps(radii, best.total)
        improvement = Improvement(columns, ids_in(is_kept), caps, k, best.chosen, self._run)
        rounded = mask_of(columns.sites[np.argsort(-shares, kind="stable")[:k]], best.chosen)
        steps = self._cooling_steps * (len(improvement.columns.costs) + 1000)
        self._cooling_steps = min(MOST_COOLING_STEPS, COOLING_GROWTH * self._cooling_steps)
        for _ in range(int(np.clip((budget.work - began) // steps, 1, MOST_COOLINGS))):
            start = rounded if self._random.random() < ROUNDED_STARTS else None
            improvement.anneal(start, steps, self._cluster_cost, self._random)
        self.offer(improvement.sites)
        self._take_bound(dual.bound, "Lagrangian")
        self._steps_since_branching += budget.work - began
        if np.minimum(shares, 1 - shares).sum() <= MOST_DOUBTFUL_SITES and not self.is_over:
            self._branch(dual)

    def _branch(self, dual: Dual) -> None:
        """It starts afresh each time, with as much work as the rounds had, and twice its last."""
        steps = self._steps_since_branching
        if steps < 2 * self._branching_steps:
            return
        self._branching_steps, self._steps_since_branching = steps, 0
        with self._run.budget.part(1, steps * (1 + self._run.exact)) as part:
            core = Core(self._trips, self._k, self.best, dual, MOST_BRANCHING_PAIRS, part)
            verdict = core.branch(part)
        self._take_verdict(*verdict, "branch and bound")

    def _take_verdict(self, sites: Ids | None, bound: float, prover: str) -> None:
        if sites is not None:
            self.offer(sites)
        self._take_bound(bound, prover)

    def _prove_with_highs(self, dual: Dual, worker: Worker) -> None:
        budget = self._run.budget
        core = Core(self._trips, self._k, self.best, dual, most_entries_at_hand() / 10, budget)
        self._take_verdict(*core.ask_highs(worker, budget), "HiGHS")

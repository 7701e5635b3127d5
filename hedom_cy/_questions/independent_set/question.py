"""The maximum weight independent set as a question. Its complement is a minimum vertex cover."""

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run, until_exhausted
from hedom_cy._core.types import Flags, Mask, Rows, ids_in
from hedom_cy._cover.least_cover import least_cover
from hedom_cy._errors import InfeasibleError, InputError, warn_of_limited_search
from hedom_cy._graph import Graph
from hedom_cy._greedy.compiled import independent_greedily
from hedom_cy._problem.check import rule_fault
from hedom_cy._problem.costs import Units, scaled
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.residual import REACH_SHARE
from hedom_cy._problem.terms import Terms
from hedom_cy._questions.independent_set.conflicts import sampled_set, vertex_cover
from hedom_cy._run.incumbent import Evaluation, Incumbent
from hedom_cy._run.question import Objective, Question

# Filling the answer up and checking it take about this share of the time that listing took.
CLOSING_PER_LISTING = 0.4


class IndependentSet(Question):
    objective = Objective(
        "weight", True, "cost", "upper_bound", "no independent set passes {:,.12g}"
    )

    def __init__(self, graph: Graph, terms: Terms, budget: Budget) -> None:
        if graph._content.has_sides:
            raise InputError(
                "an independent set needs one set of items: a graph, points with no sites, "
                "or a table that is mutual (--mutual)"
            )
        self.problem = problem = Problem(graph, terms.replace(directed=False, targets=()), budget)
        # The open vertices are those that are allowed, and not near a required one.
        self._open = ~(problem.forbidden | problem.reach.dominated(problem.required, budget))

    def _clash(self, chosen: Mask, budget: Budget) -> str | None:
        problem, twice = self.problem, 2 * chosen.astype(np.int32)
        is_crowded = chosen & (problem.reach.counts(chosen, twice, budget) > 1)
        if not is_crowded.any():
            return None
        first = np.arange(len(chosen)) == is_crowded.argmax()
        others = problem.reach.dominated(first, budget) & chosen & ~first
        one, other = problem.first_name(first), problem.first_name(others)
        return f"the vertices {one} and {other} are too near"

    def require_feasible(self, budget: Budget) -> None:
        super().require_feasible(budget)
        if fault := self._clash(self.problem.required, budget):
            raise InfeasibleError(f"{fault}, and both are required")

    def trivial_bound(self, budget: Budget) -> float:
        return self.problem.cost(self.problem.required | self._open)

    def evaluate(self, chosen: Mask, budget: Budget) -> Evaluation:
        problem = self.problem
        fault = rule_fault(problem, chosen) or self._clash(chosen, budget)
        return Evaluation(fault, problem.cost(chosen), not problem.cost(self._open > chosen))

    def problem_for(self, objective: float) -> Problem:
        return self.problem.restricted(~self.problem.forbidden, np.ones_like(self._open))

    def search(self, start: Mask | None, run: Run, incumbent: Incumbent) -> Mask:
        problem, budget = self.problem, run.budget
        with budget.part(REACH_SHARE) as part:
            balls = problem.reach.listed(self._open, self._open, part)
        budget.keep_back(CLOSING_PER_LISTING * part.seconds_used())
        if balls is not None:
            return self._by_vertex_cover(balls.covers, start, run, incumbent)
        warn_of_limited_search()
        unlimited = Budget(watch=budget.watch)
        return problem.required | sampled_set(problem.reach, self._open, problem.weights, unlimited)

    def _by_vertex_cover(
        self, balls: Rows, start: Mask | None, run: Run, incumbent: Incumbent
    ) -> Mask:
        problem, is_open, n = self.problem, self._open, len(balls.start) - 1
        weights = None if problem.weights is None else problem.weights[is_open]
        costs, unit = (None, 1.0) if weights is None else scaled(weights)
        amounts, most = np.ones(n) if costs is None else costs, self.trivial_bound(run.budget)
        units = Units.of_loss(most, unit, amounts, problem.rounded_weights)
        is_worthless = amounts == 0
        n_most = int(np.count_nonzero(problem.required)) + n - int(is_worthless.sum())

        def filled(kept: Flags) -> Mask:
            chosen, unlimited = problem.required.copy(), Budget(watch=run.budget.watch)
            chosen[is_open] = independent_greedily(balls, weights, kept, unlimited)
            return chosen

        def on_cover(size: int, cost: float) -> None:
            incumbent.take_bound(run.lower_bound, units, run.prover)
            incumbent.report(n_most - size, units.objective(cost), units.objective(cost))

        best = filled(np.zeros(n, np.uint8) if start is None else start[is_open].view(np.uint8))
        incumbent.report(int(np.count_nonzero(best)), problem.cost(best), problem.cost(best))
        run.on_answer = on_cover
        with until_exhausted(run), run.budget.strict() as strict:
            instance = vertex_cover(balls, costs, strict)
            if is_worthless.any():
                rest = ids_in(instance.covered(is_worthless.view(np.uint8), strict) == 0)
                instance = instance.restrict(ids_in(~is_worthless), rest, strict)
            left_out = ~best[is_open][~is_worthless]
            cover = least_cover(instance, None if start is None else left_out.view(np.uint8), run)
            incumbent.take_bound(run.lower_bound, units, run.prover)
            if run.proven or not instance.n_targets:
                incumbent.take_proof(instance.cost(cover), units, run.prover)
            kept = np.zeros(n, np.uint8)
            kept[~is_worthless] = cover == 0
            return max(filled(kept), best, key=problem.cost)
        return best

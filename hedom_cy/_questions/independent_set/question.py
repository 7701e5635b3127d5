"""The maximum weight independent set as a question. Its complement is a minimum vertex cover."""

import copy

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run, until_exhausted
from hedom_cy._core.types import Flags, Mask, Reals, Rows, ids_in
from hedom_cy._cover.least_cover import least_cover
from hedom_cy._errors import InfeasibleError, InputError, option
from hedom_cy._graph import Graph
from hedom_cy._greedy.compiled import independent_greedily
from hedom_cy._problem.check import rule_fault
from hedom_cy._problem.costs import Units, scaled
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.residual import REACH_SHARE
from hedom_cy._problem.terms import Terms
from hedom_cy._questions.independent_set.clique_cover import least_left_out
from hedom_cy._questions.independent_set.conflicts import vertex_cover
from hedom_cy._run.crossing import searched_again, tilted
from hedom_cy._run.incumbent import Evaluation, Incumbent
from hedom_cy._run.question import Objective, VertexQuestion

# Filling the answer up and checking it take about this share of the time that listing took.
CLOSING_PER_LISTING = 0.4
# With more to a mean ball, generation does better than a vertex cover of the listed pairs.
WIDEST_CONFLICT_BALL = 50


class IndependentSet(VertexQuestion):
    objective = Objective(
        "weight", True, "cost", "upper_bound", "no independent set passes {:,.12g}"
    )

    def __init__(self, graph: Graph, terms: Terms, budget: Budget) -> None:
        if graph._model.has_sides:
            raise InputError(
                "an independent set needs one set of items: a graph, points with no sites, "
                f"or a table that is read with {option('mutual', True)}"
            )
        self._pose(Problem(graph, terms.replace(directed=False, targets=()), budget), budget)

    def _pose(self, problem: Problem, budget: Budget) -> None:
        self.problem = problem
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

    def crossed(self, chosen: Mask, start: Mask, objective: float, run: Run) -> Mask:
        def search(problem: Problem, begun: Mask, run: Run) -> Mask:
            (local := copy.copy(self))._pose(problem, unlimited := Budget(watch=run.budget.watch))
            return local.search(
                begun, run, Incumbent(True, local.trivial_bound(unlimited), run.trust)
            )

        weights = tilted(self.problem.weights, start, int(np.count_nonzero(start > chosen)))
        return searched_again(self.problem, weights, chosen, start, search, run)

    def problem_for(self, objective: float) -> Problem:
        return self.problem.restricted(~self.problem.forbidden, np.ones_like(self._open))

    def search(self, start: Mask | None, run: Run, incumbent: Incumbent) -> Mask:
        problem, budget, is_open, balls = self.problem, run.budget, self._open, None
        with budget.part(REACH_SHARE) as part:
            if run.exact or problem.reach.suits_listing(
                is_open, is_open, WIDEST_CONFLICT_BALL, part
            ):
                balls = problem.reach.listed(is_open, is_open, part)
        budget.keep_back(CLOSING_PER_LISTING * part.seconds_used())
        weights = None if problem.weights is None else problem.weights[is_open]
        costs, unit = (None, 1.0) if weights is None else scaled(weights)
        amounts = np.ones(np.count_nonzero(is_open)) if costs is None else costs
        units = Units.of_loss(self.trivial_bound(budget), unit, amounts, problem.rounded_weights)
        n_most = int(np.count_nonzero(problem.required) + np.count_nonzero(amounts))

        clique_bound = -1.0 if balls is None else least_left_out(balls.covers, amounts, budget)
        incumbent.take_bound(max(0.0, clique_bound), units, "clique cover")

        def on_cover(size: int, cost: float) -> None:
            incumbent.take_bound(run.lower_bound, units, run.prover)
            incumbent.report(n_most - size, units.objective(cost), units.objective(cost))
            if cost <= clique_bound:
                run.budget.cancel()

        run.on_answer = on_cover
        if balls is None:
            chosen = self._by_generation(amounts, start, run)
        else:
            with run.limited_to(1):
                chosen = self._by_vertex_cover(balls.covers, costs, start, run)
        incumbent.take_bound(run.lower_bound, units, run.prover)
        left_out = float(amounts[~chosen[is_open]].sum())
        if run.proven or left_out <= clique_bound:
            incumbent.take_proof(left_out, units, run.prover if run.proven else "clique cover")
        return chosen

    def _by_generation(self, amounts: Reals, start: Mask | None, run: Run) -> Mask:
        from hedom_cy._questions.independent_set.generated import GeneratedPacking

        weights = np.zeros(len(self._open))
        weights[self._open] = amounts
        search = GeneratedPacking(self.problem.reach, self._open, weights, start, run)
        search.optimise()
        return self.problem.required | search.finish()

    def _by_vertex_cover(
        self, balls: Rows, costs: Reals | None, start: Mask | None, run: Run
    ) -> Mask:
        problem, is_open, n = self.problem, self._open, len(balls.start) - 1
        weights = None if problem.weights is None else problem.weights[is_open]
        amounts = np.ones(n) if costs is None else costs
        is_worthless = amounts == 0

        def filled(kept: Flags) -> Mask:
            chosen, unlimited = problem.required.copy(), Budget(watch=run.budget.watch)
            chosen[is_open] = independent_greedily(balls, weights, kept, unlimited)
            return chosen

        best = filled(np.zeros(n, np.uint8) if start is None else start[is_open].view(np.uint8))
        left_out = ~best[is_open][~is_worthless]
        run.on_answer(int(np.count_nonzero(left_out)), float(amounts[~best[is_open]].sum()))
        with until_exhausted(run), run.budget.strict() as strict:
            instance = vertex_cover(balls, costs, strict)
            if is_worthless.any():
                rest = ids_in(instance.covered(is_worthless.view(np.uint8), strict) == 0)
                instance = instance.restrict(ids_in(~is_worthless), rest, strict)
            cover = least_cover(instance, None if start is None else left_out.view(np.uint8), run)
            run.proven |= not instance.n_targets
            kept = np.zeros(n, np.uint8)
            kept[~is_worthless] = cover == 0
            return max(filled(kept), best, key=problem.cost)
        return best

"""One run, from a graph and its options to a checked result."""

import math
import warnings
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import SEED_MODULUS, Run
from hedom_cy._core.sums import exceeds
from hedom_cy._core.types import Flags, Mask
from hedom_cy._errors import warn_of_bug
from hedom_cy._graph import Graph
from hedom_cy._greedy.greedy import complete_greedily
from hedom_cy._hedom5.algorithms import annealing, greedy_ln, hedom5
from hedom_cy._problem.check import find_fault, require_feasible
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.residual import Residual
from hedom_cy._problem.surplus import without_surplus
from hedom_cy._problem.terms import Terms
from hedom_cy._result import Result
from hedom_cy._solve import time_plan
from hedom_cy._solve.effort import ALGORITHM_NAMES, Effort
from hedom_cy._solve.least_cover import least_cover
from hedom_cy._solve.monitor import Monitor

if TYPE_CHECKING:
    from hedom_cy._solve.goals.backbone import Backbone
    from hedom_cy._solve.goals.coverage import Coverage

AUTO_ONLY = "demand budget share connected independent"
ALGORITHMS = dict(zip(ALGORITHM_NAMES, (least_cover, hedom5, greedy_ln, annealing), strict=True))


def drive(
    graph: Graph, terms: Terms, effort: Effort, initial: Iterable[Any] | None, monitor: Monitor
) -> Result:
    with closing(monitor):
        problem = pose(graph, terms, effort, monitor)
        return Driver(problem, effort, monitor).answer(initial, monitor.budget)


def pose(graph: Graph, terms: Terms, effort: Effort, monitor: Monitor) -> Problem:
    """Start the clock, and check that the problem has an answer."""
    budget = monitor.start(effort)
    # A graph keeps its rows, so building is not charged: a second run must give the same answer.
    unlimited = Budget(watch=budget.watch)
    with time_plan.building(budget):
        problem = Problem(graph, terms, unlimited)
        if effort.algorithm != "auto":
            terms.refuse(AUTO_ONLY, f"{{}} needs the algorithm auto, not {effort.algorithm}")
        require_feasible(problem, unlimited)
    return problem


def new_run(effort: Effort, monitor: Monitor, budget: Budget) -> Run:
    return Run(
        budget=budget,
        seed=int(effort.seed) % SEED_MODULUS,
        threads=int(effort.threads),
        may_settle=effort.is_unlimited,
        exact=bool(effort.exact),
        on_answer=monitor.on_answer,
        on_stage=monitor.on_stage,
        trust=monitor.trust,
    )


class Driver:
    """Answers one problem; or the same one again, with another budget in its terms."""

    def __init__(self, problem: Problem, effort: Effort, monitor: Monitor) -> None:
        self._problem, self._effort, self._monitor = problem, effort, monitor
        self._coverage: Coverage | None = None
        self._backbone: Backbone | None = None
        with monitor.budget.part(time_plan.REACH_SHARE) as part:
            self._residual = self._open_part(part)
        seconds = self._residual.thinning_seconds or 0
        monitor.budget.keep_back(time_plan.SURPLUS_PER_THINNING * seconds)
        if self._backbone is not None:
            # Its last window and its check each label the pieces, as its rules have just done.
            monitor.budget.keep_back(part.seconds_used())

    def _open_part(self, budget: Budget) -> Residual:
        problem = self._problem
        if problem.terms.independent:
            from hedom_cy._solve.goals.independent import independent_masks

            return Residual(problem, budget, independent_masks(problem, budget))
        if not problem.terms.connected:
            return Residual(problem, budget)
        from hedom_cy._solve.goals.backbone import Backbone

        self._backbone = backbone = Backbone(problem, budget)
        none = np.zeros_like(backbone.allowed)
        residual = Residual(problem, budget, (none, backbone.allowed))
        if not residual.is_complete and (backbone.allowed > backbone.first_pieces).any():
            # Rival pieces would each get only some of the targets.
            residual = Residual(problem, budget, (none, backbone.allowed & backbone.first_pieces))
            residual.is_complete = False
        return residual

    def _cover(self, start: Flags | None, run: Run) -> Flags:
        problem, residual = self._problem, self._residual
        # The other goals are kept off the start-up path of the plain one.
        if problem.is_partial:
            from hedom_cy._solve.goals.coverage import Coverage

            self._coverage = self._coverage or Coverage(problem, residual, run)
            return self._coverage.solve(start, run)
        if self._backbone is not None:
            from hedom_cy._solve.goals.connected import connected_cover

            return connected_cover(self._backbone, residual, start, run)
        if problem.terms.independent:
            from hedom_cy._solve.goals.independent import independent_cover

            return independent_cover(problem, residual, start, run)
        if residual.needs is not None:
            from hedom_cy._solve.goals.multiple import multiple_cover

            return multiple_cover(residual.instance, residual.needs, start, run)
        return ALGORITHMS[self._effort.algorithm](residual.instance, start, run)

    def answer(self, initial: Iterable[Any] | None, budget: Budget) -> Result:
        problem, residual, monitor = self._problem, self._residual, self._monitor
        run = new_run(self._effort, monitor, budget)
        monitor.follow(residual, run)
        start = None if initial is None else problem.initial(initial)
        cover = np.zeros(0, np.uint8)
        if not residual.is_blank:
            cover = self._cover(None if start is None else start[residual.open].view(np.uint8), run)
        stop_reason = _stop_reason(run, monitor)
        monitor.on_stage("check")
        chosen = self._checked(cover, run)
        if not residual.is_complete:
            chosen = self._unless_start_is_better(chosen, start, budget)
            warnings.warn(
                "the search was limited: the time or memory at hand did not allow listing all that "
                "each vertex reaches. The answer is valid, but may be far from the best",
                RuntimeWarning,
                stacklevel=4,
            )
        cost, reachable = problem.cost(chosen), residual.reachable
        served = problem.satisfied(chosen, budget) if problem.is_partial else reachable
        covered, covered_bound = problem.worth(served), problem.worth(reachable)
        if problem.terms.budget is None:
            lower_bound = _lower_bound(problem, residual, cover, chosen, run)
            optimal = lower_bound == cost
        else:
            lower_bound = problem.cost(problem.required)
            if problem.worth(reachable > served):
                covered_bound = _covered_bound(covered, covered_bound, len(served), run)
            optimal = covered == covered_bound
        vertices = problem.labels.names_of(np.flatnonzero(chosen))
        monitor.record_answer(
            len(vertices), cost, None if problem.terms.budget is None else covered
        )
        monitor.on_stage("done")
        return Result(
            vertices=vertices,
            size=len(vertices),
            cost=cost,
            lower_bound=lower_bound,
            optimal=optimal,
            elapsed=monitor.elapsed(),
            stop_reason="optimal" if optimal else stop_reason,
            n_vertices=problem.graph.n_vertices,
            n_edges=problem.graph._count_edges(problem.directed, Budget(watch=budget.watch)),
            stages=monitor.stages,
            history=monitor.history,
            covered=covered,
            covered_bound=covered_bound,
            short=problem.target_labels.names_of(np.flatnonzero(problem.short)),
        )

    def unproven(self, result: Result) -> Result:
        """An earlier answer under a budget, with no claim that rests on a prover."""
        reachable = self._problem.worth(self._residual.reachable)
        if result.covered == reachable:
            return result
        reason = "finished" if result.optimal else result.stop_reason
        return replace(result, optimal=False, covered_bound=reachable, stop_reason=reason)

    def _lifted(self, cover: Flags, budget: Budget) -> Mask:
        residual = self._residual
        if residual.is_blank:
            return residual.unlisted_answer(budget)
        if self._backbone is None or residual.is_complete:
            return residual.lift(cover, budget)
        from hedom_cy._solve.goals.peeling import peeled

        return peeled(self._problem, self._backbone.graph, residual.lift(cover, budget), budget)

    def _checked(self, cover: Flags, run: Run) -> Mask:
        """Stage 4 of hedom5, for every algorithm: the whole answer, patched if it has a hole."""
        problem, budget = self._problem, run.budget
        chosen = self._lifted(cover, budget)
        if fault := find_fault(problem, chosen, budget):
            warn_of_bug(f"before the last check, {fault}")
            run.on_stage("patch")
            run.trust.is_intact = False
            complete_greedily(self._residual.instance, cover, budget)
            chosen = self._lifted(cover, budget)
            if fault := find_fault(problem, chosen, budget):
                raise AssertionError(f"hedom_cy has a bug: in its answer, {fault}")
        return chosen

    def _unless_start_is_better(self, chosen: Mask, start: Mask | None, budget: Budget) -> Mask:
        """An incomplete instance does not know all that a start dominates."""
        problem = self._problem

        def score(vertices: Mask) -> float:
            if problem.terms.budget is None:
                return problem.cost(vertices)
            return -problem.worth(problem.satisfied(vertices, budget))

        if start is None or find_fault(problem, start := start | problem.required, budget):
            return chosen
        if self._backbone is None:
            start = without_surplus(problem, start, ~problem.required, budget)
        else:
            from hedom_cy._solve.goals.peeling import peeled

            start = peeled(problem, self._backbone.graph, start, budget)
        return min(chosen, start, key=score)


def _covered_bound(covered: float, reachable: float, n_targets: int, run: Run) -> float:
    """For an answer that leaves some value out. Rounding alone never makes the two meet."""
    bound = reachable if run.covered_bound is None else min(reachable, run.covered_bound)
    if exceeds(covered, bound, n_targets, False):
        run.trust.withdraw(run.prover)
    if run.proven and run.trust.is_intact:
        return covered
    return max(bound if run.trust.is_intact else reachable, math.nextafter(covered, math.inf))


def _lower_bound(
    problem: Problem, residual: Residual, cover: Flags, chosen: Mask, run: Run
) -> float:
    if not problem.cost(chosen > problem.required):
        return problem.cost(chosen)
    instance = residual.instance
    open_cost = instance.cost(cover)
    if exceeds(run.lower_bound, open_cost, instance.n_candidates, instance.whole_costs):
        run.trust.withdraw(run.prover)
    if not run.trust.is_intact:
        return residual.full_bound(0)
    if run.proven and residual.can_prove(open_cost):
        return problem.cost(chosen)
    return residual.full_bound(min(run.lower_bound, open_cost))  # they differ by rounding at most


def _stop_reason(run: Run, monitor: Monitor) -> str:
    if reason := monitor.stop_reason or run.stop_reason:
        return reason
    if not run.budget.steps_left():
        return "work_limit"
    return "finished" if run.budget.seconds_left() else "time_limit"

"""One run, from a graph and its options to a checked result."""

import math
import warnings
from collections.abc import Iterable
from contextlib import closing
from typing import TYPE_CHECKING, Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import SEED_MODULUS, Run
from hedom_cy._core.types import Flags, Mask
from hedom_cy._errors import warn_of_bug
from hedom_cy._graph import Graph
from hedom_cy._greedy.greedy import complete_greedily
from hedom_cy._hedom5.algorithms import annealing, greedy_ln, hedom5
from hedom_cy._problem.check import find_fault, require_feasible
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.residual import Residual
from hedom_cy._problem.terms import Terms
from hedom_cy._result import Result
from hedom_cy._solve import time_plan
from hedom_cy._solve.effort import ALGORITHM_NAMES, Effort
from hedom_cy._solve.least_cover import least_cover
from hedom_cy._solve.ledger import ROUNDING, exceeds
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
    )


class Driver:
    """Answers one problem; or the same one again, with another budget in its terms."""

    def __init__(self, problem: Problem, effort: Effort, monitor: Monitor) -> None:
        self._problem, self._effort, self._monitor = problem, effort, monitor
        self._coverage: Coverage | None = None
        self._backbone: Backbone | None = None
        with monitor.budget.part(time_plan.REACH_SHARE) as part:
            self._residual = self._open_part(part)
        monitor.budget.keep_back(time_plan.SURPLUS_PER_THINNING * problem.reach.thinning_seconds)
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
        start = None if initial is None else residual.initial(initial)
        cover = self._cover(start, run)
        if not residual.is_complete:
            cover = _unless_start_is_better(problem, residual, cover, start, budget)
            warnings.warn(
                "the search was limited: the time or memory at hand did not allow listing all that "
                "each vertex reaches. The answer is valid, but may be far from the best",
                RuntimeWarning,
                stacklevel=4,
            )
        stop_reason = _stop_reason(run, monitor)
        monitor.on_stage("check")
        chosen = _checked(problem, residual, cover, run)
        cost, covered = problem.cost(chosen), problem.worth(problem.wanted)
        covered_bound = covered
        if problem.is_partial:
            covered = problem.worth(problem.satisfied(chosen, budget))
            covered_bound = problem.worth(problem.satisfied(~problem.forbidden, budget))
        if run.covered_bound is None:
            lower_bound = _lower_bound(residual, cover, cost, run)
            optimal = lower_bound == cost
        else:
            lower_bound = problem.cost(problem.required)
            covered_bound = min(covered_bound, _covered_bound(covered, run))
            optimal = covered == covered_bound
        vertices = problem.labels.names_of(np.flatnonzero(chosen))
        monitor.record_answer(len(vertices), cost, None if run.covered is None else covered)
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


def _covered_bound(covered: float, run: Run) -> float:
    assert run.covered_bound is not None
    if covered > run.covered_bound * (1 + ROUNDING):
        warn_of_bug("its bound was below its answer, and has been dropped")
        return math.inf
    return covered if run.proven else max(covered, run.covered_bound)


def _unless_start_is_better(
    problem: Problem, residual: Residual, cover: Flags, start: Flags | None, budget: Budget
) -> Flags:
    """An incomplete instance does not know all that a start dominates."""

    def score(flags: Flags) -> float:
        chosen = residual.lift(flags, budget)
        if find_fault(problem, chosen, budget):
            return math.inf
        if problem.terms.budget is None:
            return problem.cost(chosen)
        return -problem.worth(problem.satisfied(chosen, budget))

    return cover if start is None else min(cover, start, key=score)


def _checked(problem: Problem, residual: Residual, cover: Flags, run: Run) -> Mask:
    """Stage 4 of hedom5, for every algorithm: the whole answer, patched if it has a hole."""
    chosen = residual.lift(cover, run.budget)
    if fault := find_fault(problem, chosen, run.budget):
        warn_of_bug(f"before the last check, {fault}")
        run.on_stage("patch")
        run.proven, run.lower_bound = False, 0
        complete_greedily(residual.instance, cover, run.budget)
        chosen = residual.lift(cover, run.budget)
        if fault := find_fault(problem, chosen, run.budget):
            raise AssertionError(f"hedom_cy has a bug: in its answer, {fault}")
    return chosen


def _lower_bound(residual: Residual, cover: Flags, cost: float, run: Run) -> float:
    open_cost = residual.instance.cost(cover)
    if exceeds(run.lower_bound, open_cost, residual.instance):
        warn_of_bug("its lower bound was above its answer, and has been dropped")
        return residual.full_bound(0)
    if not open_cost or (run.proven and residual.can_prove(open_cost)):
        return cost
    return residual.full_bound(min(run.lower_bound, open_cost))  # they differ by rounding at most


def _stop_reason(run: Run, monitor: Monitor) -> str:
    if reason := monitor.stop_reason or run.stop_reason:
        return reason
    if not run.budget.steps_left():
        return "work_limit"
    return "finished" if run.budget.seconds_left() else "time_limit"

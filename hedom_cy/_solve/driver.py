"""One run, from a graph and its options to a checked result."""

import warnings
from collections.abc import Iterable
from typing import Any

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
from hedom_cy._solve.ledger import exceeds
from hedom_cy._solve.monitor import Monitor

ALGORITHMS = dict(zip(ALGORITHM_NAMES, (least_cover, hedom5, greedy_ln, annealing), strict=True))


def drive(
    graph: Graph, terms: Terms, effort: Effort, initial: Iterable[Any] | None, monitor: Monitor
) -> Result:
    try:
        return _drive(graph, terms, effort, initial, monitor)
    finally:
        monitor.close()


def _drive(
    graph: Graph, terms: Terms, effort: Effort, initial: Iterable[Any] | None, monitor: Monitor
) -> Result:
    budget = monitor.start(effort)
    # A graph keeps its rows, so building is not charged: a second run must give the same answer.
    unlimited = Budget(watch=budget.watch)
    with time_plan.building(budget):
        problem = Problem(graph, terms, unlimited)
        require_feasible(problem, unlimited)
    with budget.part(time_plan.REACH_SHARE) as part:
        residual = Residual(problem, part)
    run = Run(
        budget=budget,
        seed=int(effort.seed) % SEED_MODULUS,
        threads=int(effort.threads),
        may_settle=effort.is_unlimited,
        exact=bool(effort.exact),
        on_answer=monitor.on_answer,
        on_stage=monitor.on_stage,
    )
    monitor.follow(residual, run)
    start = None if initial is None else residual.initial(initial)
    cover = ALGORITHMS[effort.algorithm](residual.instance, start, run)
    if not residual.is_complete:
        cover = _unless_start_is_better(problem, residual, cover, start, budget)
    stop_reason = _stop_reason(run, monitor)

    monitor.on_stage("check")
    chosen = _checked(problem, residual, cover, run)
    vertices = problem.labels.names_of(np.flatnonzero(chosen))
    cost = problem.cost(chosen)
    lower_bound = _lower_bound(residual, cover, cost, run)
    monitor.record_answer(len(vertices), cost)
    monitor.on_stage("done")
    if not residual.is_complete:
        warnings.warn(
            "the search was limited: the time or memory at hand did not allow listing all that "
            "each vertex reaches. The answer is valid, but may be far from the minimum",
            RuntimeWarning,
            stacklevel=4,
        )
    return Result(
        vertices=vertices,
        size=len(vertices),
        cost=cost,
        lower_bound=lower_bound,
        optimal=lower_bound == cost,
        elapsed=monitor.elapsed(),
        stop_reason="optimal" if lower_bound == cost else stop_reason,
        n_vertices=graph.n_vertices,
        n_edges=graph._count_edges(problem.directed, unlimited),
        stages=monitor.stages,
        history=monitor.history,
    )


def _unless_start_is_better(
    problem: Problem, residual: Residual, cover: Flags, start: Flags | None, budget: Budget
) -> Flags:
    """A valid start need not be a cover of an incomplete instance."""
    if start is None or residual.instance.cost(start) >= residual.instance.cost(cover):
        return cover
    return cover if find_fault(problem, residual.lift(start, budget), budget) else start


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
    if not cover.any() or (run.proven and residual.can_prove(open_cost)):
        return cost
    return residual.full_bound(min(run.lower_bound, open_cost))  # they differ by rounding at most


def _stop_reason(run: Run, monitor: Monitor) -> str:
    if reason := monitor.stop_reason or run.stop_reason:
        return reason
    if not run.budget.steps_left():
        return "work_limit"
    return "finished" if run.budget.seconds_left() else "time_limit"

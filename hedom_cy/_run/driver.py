"""One run, from a graph and its options to a checked result."""

import warnings
from collections.abc import Iterable
from contextlib import closing
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import SEED_MODULUS, Run
from hedom_cy._core.types import Flags, Mask
from hedom_cy._errors import warn_of_bug
from hedom_cy._graph import Graph
from hedom_cy._greedy.compiled import complete_greedily
from hedom_cy._problem.check import find_fault, require_feasible
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.terms import Terms
from hedom_cy._result import Result
from hedom_cy._run.effort import Effort
from hedom_cy._run.goals import GOAL_OPTIONS, goal_of
from hedom_cy._run.monitor import Monitor

# The last check and writing are passes like those of building, and take this share of its time.
CHECKING_PER_BUILDING = 0.6


def drive(
    graph: Graph, terms: Terms, effort: Effort, initial: Iterable[Any] | None, monitor: Monitor
) -> Result:
    with closing(monitor):
        problem = pose(graph, terms, effort, monitor)
        return Driver(problem, effort, monitor).answer(initial, monitor.budget)


def pose(
    graph: Graph, terms: Terms, effort: Effort, monitor: Monitor, seeks_most: bool = False
) -> Problem:
    """Start the clock, and check that the problem has an answer."""
    budget, monitor.seeks_most = monitor.start(effort), seeks_most
    # A graph keeps its rows, so building is not charged: a second run must give the same answer.
    unlimited = Budget(watch=budget.watch)
    began = monitor.elapsed()
    problem = Problem(graph, terms, unlimited)
    problem.reach.threads = int(effort.threads)
    if effort.algorithm != "auto":
        terms.refuse(GOAL_OPTIONS, f"{{}} needs the algorithm auto, not {effort.algorithm}")
    if graph._content.points is not None:  # finding pairs may take most of the run
        plain = problem.required if seeks_most else ~problem.forbidden
        monitor.on_note("pairs", int(np.count_nonzero(plain)), problem.cost(plain))
    require_feasible(problem, unlimited)
    budget.keep_back(CHECKING_PER_BUILDING * (monitor.elapsed() - began))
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


def checked_result(
    problem: Problem, chosen: Mask, monitor: Monitor, stop_reason: str, **claims: Any
) -> Result:
    """Of an answer that has passed its check."""
    vertices = problem.labels.names_of(np.flatnonzero(chosen))
    monitor.on_stage("done")
    return Result(
        vertices=vertices,
        size=len(vertices),
        cost=problem.cost(chosen),
        elapsed=monitor.elapsed(),
        stop_reason="optimal" if claims["optimal"] else stop_reason,
        n_vertices=problem.graph.n_vertices,
        n_edges=problem.graph._count_edges(problem.directed, Budget(watch=monitor.budget.watch)),
        stages=monitor.stages,
        history=monitor.history,
        short=problem.target_labels.names_of(np.flatnonzero(problem.short)),
        **claims,
    )


def warn_of_limited_search() -> None:
    warnings.warn(
        "the search was limited: the time or memory at hand did not allow listing all that "
        "each vertex reaches. The answer is valid, but may be far from the best",
        RuntimeWarning,
        stacklevel=5,
    )


class Driver:
    """Answers one problem; or the same one again, with another budget in its terms."""

    def __init__(self, problem: Problem, effort: Effort, monitor: Monitor) -> None:
        self._problem, self._effort, self._monitor = problem, effort, monitor
        self.goal = goal_of(problem.terms)(problem, effort.algorithm, monitor.budget)

    def answer(self, initial: Iterable[Any] | None, budget: Budget) -> Result:
        problem, goal, residual, monitor = (
            self._problem,
            self.goal,
            self.goal.residual,
            self._monitor,
        )
        run = new_run(self._effort, monitor, budget)
        monitor.follow(residual, run)
        start = None if initial is None else problem.initial(initial)
        cover = np.zeros(0, np.uint8)
        if not residual.is_blank:
            cover = goal.cover(None if start is None else start[residual.open].view(np.uint8), run)
        stop_reason = reason_to_stop(run, monitor)
        monitor.on_stage("check")
        chosen = self._checked(cover, run)
        if not residual.is_complete:
            chosen = self._unless_start_is_better(chosen, start, budget)
            warn_of_limited_search()
        claims = goal.claims(cover, chosen, run)
        covered = claims.covered if goal.maximises_value else None
        monitor.record_answer(int(np.count_nonzero(chosen)), problem.cost(chosen), covered)
        return checked_result(problem, chosen, monitor, stop_reason, **claims._asdict())

    def _checked(self, cover: Flags, run: Run) -> Mask:
        """Stage 4 of hedom5, for every algorithm: the whole answer, patched if it has a hole."""
        problem, budget = self._problem, run.budget
        chosen = self.goal.lift(cover, budget)
        if fault := find_fault(problem, chosen, budget):
            warn_of_bug(f"before the last check, {fault}")
            run.on_stage("patch")
            run.trust.is_intact = False
            complete_greedily(self.goal.residual.instance, cover, budget)
            chosen = self.goal.lift(cover, budget)
            if fault := find_fault(problem, chosen, budget):
                raise AssertionError(f"hedom_cy has a bug: in its answer, {fault}")
        return chosen

    def _unless_start_is_better(self, chosen: Mask, start: Mask | None, budget: Budget) -> Mask:
        """An incomplete instance does not know all that a start dominates."""
        problem, goal = self._problem, self.goal
        if start is None or find_fault(problem, start := start | problem.required, budget):
            return chosen
        start = goal.without_surplus(start, budget)
        return min(chosen, start, key=lambda one: goal.score(one, budget))


def reason_to_stop(run: Run, monitor: Monitor) -> str:
    if reason := monitor.stop_reason or run.stop_reason:
        return reason
    if not run.budget.steps_left():
        return "work_limit"
    return "finished" if run.budget.seconds_left() else "time_limit"

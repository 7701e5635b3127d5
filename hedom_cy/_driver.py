"""One run, from a graph and its options to a checked result."""

import importlib.util
import math
import numbers
import operator
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._auto import auto
from hedom_cy._core.run import SEED_MODULUS, Run
from hedom_cy._errors import InputError, import_extra, quote
from hedom_cy._graph import Graph
from hedom_cy._hedom5.algorithms import annealing, greedy_ln, hedom5
from hedom_cy._hedom5.greedy import complete_greedily
from hedom_cy._monitor import Monitor
from hedom_cy._problem import OpenPart, Problem, Terms
from hedom_cy._result import Result

ALGORITHMS = {"auto": auto, "hedom5": hedom5, "greedy-ln": greedy_ln, "annealing": annealing}
DEFAULT_SECONDS = 10.0
MOST_THREADS = 256
# Time is kept back for lifting, checking and writing: this share of what building took, or more.
CLOSING_SHARE = 0.6
LEAST_CLOSING_SECONDS = 0.02


class Effort(NamedTuple):
    """The options that say how to look for an answer."""

    algorithm: str = "auto"
    time_limit: float | None = None
    work_limit: float | None = None
    seed: int = 0
    threads: int = 1
    exact: bool = False

    def check(self) -> None:
        if not isinstance(self.algorithm, str) or self.algorithm not in ALGORITHMS:
            raise InputError(
                f"unknown algorithm {quote(self.algorithm)}; use {', '.join(ALGORITHMS)}"
            )
        for name, limit in (("time", self.time_limit), ("work", self.work_limit)):
            if limit is not None and not isinstance(limit, numbers.Real):
                raise TypeError(f"the {name} limit must be a number, not {quote(limit)}")
            if limit is not None and not limit >= 0:
                raise InputError(f"the {name} limit must be 0 or more, not {limit}")
        operator.index(self.seed)
        if not 1 <= operator.index(self.threads) <= MOST_THREADS:
            raise InputError(f"threads must be from 1 to {MOST_THREADS}, not {quote(self.threads)}")
        if self.exact and self.algorithm != "auto":
            raise InputError(f"exact needs the algorithm auto: {self.algorithm} proves nothing")
        if self.exact and importlib.util.find_spec("highspy") is None:
            import_extra("highspy", "exact", "exact solving")

    @property
    def is_unlimited(self) -> bool:
        return self.time_limit is None and self.work_limit is None

    @property
    def seconds(self) -> float:
        if self.is_unlimited and not self.exact:
            return DEFAULT_SECONDS
        return math.inf if self.time_limit is None else float(self.time_limit)


def _stop_reason(run: Run, monitor: Monitor) -> str:
    if monitor.stop_reason:
        return monitor.stop_reason
    if run.out_of_memory:
        return "out_of_memory"
    if run.settled:
        return "settled"
    if not run.budget.steps_left():
        return "work_limit"
    return "finished" if run.budget.seconds_left() else "time_limit"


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
    work_limit = math.inf if effort.work_limit is None else float(effort.work_limit)
    budget = monitor.start(effort.seconds, work_limit)
    began = monitor.elapsed()
    problem = Problem(graph, terms, budget)
    part = OpenPart(problem, budget)
    # A graph keeps its rows, so building is not charged: a second run must give the same answer.
    budget.charge(-budget.work)
    budget.keep_back(max(LEAST_CLOSING_SECONDS, CLOSING_SHARE * (monitor.elapsed() - began)))
    run = Run(
        budget=budget,
        seed=int(effort.seed) % SEED_MODULUS,
        threads=int(effort.threads),
        may_settle=effort.is_unlimited,
        exact=bool(effort.exact),
        on_answer=monitor.on_answer,
        on_stage=monitor.on_stage,
    )
    monitor.follow(part, run)
    start = None if initial is None else part.project(initial)
    cover = ALGORITHMS[effort.algorithm](part.instance, start, run)
    stop_reason = _stop_reason(run, monitor)

    monitor.on_stage("check")
    # Stage 4 of hedom5, for every algorithm. A patch means a bug, so it is recorded.
    if len(complete_greedily(part.instance, cover, budget)):
        monitor.on_stage("patch")
        run.proven = False
    chosen = part.lift(cover, budget)
    if part.instance.covers is not problem.whole.covers and (
        fault := problem.fault(chosen, budget)
    ):
        raise AssertionError(f"hedom_cy has a bug: in its answer, {fault}")
    vertices = graph._content.labels.names_of(np.flatnonzero(chosen))
    cost = problem.cost(chosen)
    proven = run.proven or not cover.any()
    lower_bound = cost if proven else min(cost, part.full_bound(run.lower_bound))
    monitor.record(len(vertices), cost, final=True)
    monitor.on_stage("done")
    return Result(
        vertices=vertices,
        size=len(vertices),
        cost=cost,
        lower_bound=lower_bound,
        optimal=lower_bound == cost,
        elapsed=monitor.elapsed(),
        stop_reason="optimal" if lower_bound == cost else stop_reason,
        n_vertices=graph.n_vertices,
        n_edges=graph._count_edges(problem.directed, budget),
        stages=monitor.stages,
        history=monitor.history,
    )

"""One run for the largest independent set, from a graph and its options to a checked result."""

import math
from collections.abc import Iterable
from contextlib import closing
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.instance import Instance
from hedom_cy._core.run import Run, until_exhausted
from hedom_cy._core.sums import exceeds, largest_provable
from hedom_cy._core.types import Flags, Mask, Rows, ids_in
from hedom_cy._cover.least_cover import least_cover
from hedom_cy._errors import InfeasibleError, InputError
from hedom_cy._graph import Graph
from hedom_cy._greedy.compiled import independent_greedily
from hedom_cy._problem.check import find_clash
from hedom_cy._problem.costs import as_reported, scaled
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.residual import AFTER_SCALING, AFTER_SUMMING, REACH_SHARE
from hedom_cy._problem.terms import Terms
from hedom_cy._result import Result
from hedom_cy._run.driver import (
    checked_result,
    new_run,
    pose,
    reason_to_stop,
    warn_of_limited_search,
)
from hedom_cy._run.effort import Effort
from hedom_cy._run.monitor import Monitor
from hedom_cy._surveys.independent_set.conflicts import sampled_set, vertex_cover

NOT_FOR_INDEPENDENT_SETS = (
    "directed total targets demand best_effort budget share value connected independent"
)
# Filling the answer up and checking it take about this share of the time that listing took.
CLOSING_PER_LISTING = 0.4


def without_targets(graph: Graph, terms: Terms) -> Terms:
    """An arc either way makes two vertices adjacent."""
    terms.refuse(NOT_FOR_INDEPENDENT_SETS, "an independent set does not take {}")
    if graph._content.has_sides:
        raise InputError(
            "an independent set needs one set of items: a graph, points with no sites, "
            "or a table that is mutual (--mutual)"
        )
    return terms._replace(directed=False, targets=())


class _Search:
    """Among the `open` vertices: those that are allowed, and not near a required one."""

    def __init__(self, problem: Problem, open_ones: Mask, balls: Rows, run: Run) -> None:
        self._problem, self._open, self._balls, self._run = problem, open_ones, balls, run
        self._weights = None if problem.weights is None else problem.weights[open_ones]
        self._costs, self._unit = (None, 1.0) if self._weights is None else scaled(self._weights)
        self._most = problem.cost(problem.required | open_ones)
        self._unlimited = Budget(watch=run.budget.watch)
        self.bound, self.is_proven = self._most, False

    def _filled(self, start: Flags) -> Mask:
        chosen = self._problem.required.copy()
        chosen[self._open] = independent_greedily(
            self._balls, self._weights, start, self._unlimited
        )
        return chosen

    def improve(self, start: Mask | None, monitor: Monitor) -> Mask:
        problem, run, n = self._problem, self._run, len(self._balls.start) - 1
        best = self._filled(
            np.zeros(n, np.uint8) if start is None else start[self._open].view(np.uint8)
        )
        monitor.on_own_answer(int(np.count_nonzero(best)), problem.cost(best))
        is_worthless = np.zeros(n, bool) if self._costs is None else self._costs == 0
        n_most = int(np.count_nonzero(problem.required)) + n - int(is_worthless.sum())
        run.on_answer = lambda size, cost: monitor.on_own_answer(
            n_most - size, as_reported(self._most - self._unit * cost)
        )
        with until_exhausted(run), run.budget.strict() as strict:
            instance = vertex_cover(self._balls, self._costs, strict)
            if is_worthless.any():
                rest = ids_in(instance.covered(is_worthless.view(np.uint8), strict) == 0)
                instance = instance.restrict(ids_in(~is_worthless), rest, strict)
            left_out = ~best[self._open][~is_worthless]
            cover = least_cover(instance, None if start is None else left_out.view(np.uint8), run)
            kept = np.zeros(n, np.uint8)
            kept[~is_worthless] = cover == 0
            found = self._filled(kept)
            self.is_proven = self._claim(instance, cover, found)
            return found if self.is_proven else max(found, best, key=problem.cost)
        return best

    def _claim(self, instance: Instance, cover: Flags, found: Mask) -> bool:
        """Set the bound, and say whether the answer meets it."""
        problem, run, cost = self._problem, self._run, instance.cost(cover)
        if exceeds(run.lower_bound, cost, instance.n_candidates, instance.whole_costs):
            run.trust.withdraw(run.prover)
        # The cover's rounding counts against the answer, which may be far lighter than it.
        everything = instance.cost(np.ones_like(cover))
        is_exact = everything < largest_provable(instance.costs) and not problem.rounded_weights
        if not run.trust.is_intact:
            return False
        if is_exact and (run.proven or not instance.n_targets):
            self.bound = problem.cost(found)
            return True
        is_whole = (
            is_exact
            and instance.whole_costs
            and self._unit.is_integer()
            and isinstance(self._most, int)
        )
        least = self._unit * min(run.lower_bound, cost) * (1 if is_exact else AFTER_SUMMING)
        self.bound = as_reported(
            min(self._most, self._most * (1 if is_whole else 2 - AFTER_SCALING) - least)
        )
        return False


def drive_independent_set(
    graph: Graph, terms: Terms, effort: Effort, initial: Iterable[Any] | None, monitor: Monitor
) -> Result:
    if effort.algorithm != "auto":
        raise InputError("an independent set needs the algorithm auto")
    with closing(monitor):
        problem = pose(graph, without_targets(graph, terms), effort, monitor, seeks_most=True)
        run, required = new_run(effort, monitor, budget := monitor.budget), problem.required
        unlimited, start = (
            Budget(watch=budget.watch),
            None if initial is None else problem.initial(initial),
        )
        if fault := find_clash(problem, required, unlimited):
            raise InfeasibleError(f"{fault}, and both are required")
        open_ones = ~(problem.forbidden | problem.reach.dominated(required, unlimited))
        with budget.part(REACH_SHARE) as part:
            balls = problem.reach.listed(open_ones, open_ones, part)
        budget.keep_back(CLOSING_PER_LISTING * part.seconds_used())
        if balls is None:
            chosen = required | sampled_set(problem.reach, open_ones, problem.weights, unlimited)
            if start is not None and not find_clash(problem, start | required, unlimited):
                chosen = max(chosen, start | required, key=problem.cost)
            bound = problem.cost(required | open_ones)
            warn_of_limited_search()
        else:
            search = _Search(problem, open_ones, balls.covers, run)
            chosen, bound = search.improve(start, monitor), search.bound
        stop_reason = reason_to_stop(run, monitor)
        monitor.on_stage("check")
        if fault := find_clash(problem, chosen, unlimited):
            raise AssertionError(f"hedom_cy has a bug: in its answer, {fault}")
        cost = problem.cost(chosen)
        # Rounding alone never makes the two meet.
        is_all = not problem.cost(open_ones > chosen)
        if bound <= cost and not (
            is_all or (balls is not None and search.is_proven) or isinstance(bound, int)
        ):
            bound = math.nextafter(cost, math.inf)
        monitor.record_answer(int(np.count_nonzero(chosen)), cost, None)
        return checked_result(
            problem,
            chosen,
            monitor,
            stop_reason,
            optimal=bound == cost,
            lower_bound=problem.cost(required),
            upper_bound=bound,
        )

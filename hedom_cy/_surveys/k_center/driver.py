"""One run of k-center, from a graph and its options to a checked result."""

import math
import operator
from collections.abc import Iterable
from contextlib import closing
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._errors import InfeasibleError, InputError, counted
from hedom_cy._graph import Graph
from hedom_cy._problem.check import find_fault
from hedom_cy._problem.costs import as_reported
from hedom_cy._problem.lengths import has_lengths
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.terms import Terms
from hedom_cy._result import Result
from hedom_cy._run.driver import checked_result, new_run, pose, reason_to_stop
from hedom_cy._run.effort import Effort
from hedom_cy._run.monitor import Monitor
from hedom_cy._surveys.k_center.search import Search
from hedom_cy._surveys.k_center.service import Service

NOT_FOR_K_CENTER = "weight radius similarity total best_effort budget connected independent"
# The last trial and the check each take about as long as so much of the first answer.
CLOSING_PER_OPENING = 0.15


def at_any_distance(graph: Graph, terms: Terms) -> Terms:
    """In hops, where there are no lengths. `distance` is only a sign that lengths are wanted."""
    terms.refuse(NOT_FOR_K_CENTER, "k-center does not take {}")
    content = graph._content
    if content.weight_attribute is not None:
        raise InputError("k-center does not take weights")
    if content.has_sides and not content.has_distances:
        raise InputError(
            "a hitting set has no distances; for a table of them, use --format distances"
        )
    if content.has_distances or terms.length is not None or has_lengths(content):
        return terms._replace(distance=math.inf)
    return terms._replace(distance=None, radius=max(2, graph.n_vertices))


def within(problem: Problem, service: Service, budget: Budget) -> tuple[Problem, float]:
    """The problem at the answer's distance, which is as short a decimal as passes the check."""
    radius = service.radius
    for distance in (float(f"{radius:.13g}"), radius, radius * (1 + 1e-12)):
        if (
            distance == radius
            or abs(distance - radius) <= 4e-15 * radius
            or distance > radius * (1 + 9e-13)
        ) and not find_fault(other := problem.within(distance), service.chosen, budget):
            return other, as_reported(distance)
    raise AssertionError("hedom_cy has a bug: its answer does not dominate within its distance")


def drive_k_center(
    k: int,
    graph: Graph,
    terms: Terms,
    effort: Effort,
    initial: Iterable[Any] | None,
    monitor: Monitor,
) -> Result:
    if effort.algorithm != "auto":
        raise InputError("k-center needs the algorithm auto")
    if (k := operator.index(k)) < 0:
        raise InputError("k must not be negative")
    with closing(monitor):
        problem = pose(graph, at_any_distance(graph, terms), effort, monitor)
        if (n_required := int(np.count_nonzero(problem.required))) > k:
            raise InfeasibleError(
                f"k is {k:,}, which is too small: "
                f"{counted(n_required, 'vertex is', 'vertices are')} required"
            )
        run, budget = new_run(effort, monitor, monitor.budget), monitor.budget
        run.on_stage = lambda name: None
        monitor.history = []
        monitor.on_stage("spread")

        def show(service: Service) -> None:
            size = int(np.count_nonzero(service.chosen))
            monitor.on_own_answer(size, size, as_reported(service.radius))

        search = Search(problem, min(k, graph.n_vertices), run, show)
        search.begin(None if initial is None else problem.initial(initial))
        budget.keep_back(CLOSING_PER_OPENING * budget.seconds_used())
        monitor.on_stage("search")
        search.close_in()
        stop_reason = reason_to_stop(run, monitor)
        monitor.on_stage("check")
        final, distance = within(problem, search.best, budget)
        bound = search.bound if run.trust.is_intact else search.floor
        bound = (
            distance
            if bound >= search.best.radius
            else as_reported(min(bound, math.nextafter(distance, 0)))
        )
        monitor.history[-1]["distance"] = distance
        covered = final.worth(final.satisfied(search.best.chosen, budget))
        return checked_result(
            final,
            search.best.chosen,
            monitor,
            stop_reason,
            optimal=bound == distance,
            lower_bound=n_required,
            covered=covered,
            covered_bound=final.worth(final.wanted),
            distance=distance,
            distance_bound=bound,
        )

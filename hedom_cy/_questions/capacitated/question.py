"""What the questions with capacities share: the start without them, and the check."""

import copy
import math
from abc import abstractmethod
from contextlib import suppress
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from hedom_cy._capacities.assigning import assigning_run, with_sites
from hedom_cy._capacities.pairs import has_trips
from hedom_cy._capacities.shortage import require_capacity, require_own_room
from hedom_cy._capacities.task import too_small
from hedom_cy._core.budget import Budget
from hedom_cy._core.run import Run
from hedom_cy._core.sums import EXACT_SUM_LIMIT, SUMMING_ERROR
from hedom_cy._core.types import Ids, Mask, Reals
from hedom_cy._errors import InfeasibleError
from hedom_cy._graph import Graph
from hedom_cy._problem.check import rule_fault
from hedom_cy._problem.loads import assignment_fault
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.terms import Terms
from hedom_cy._questions.capacitated.aggregation import Aggregator
from hedom_cy._questions.capacitated.planner import Planner
from hedom_cy._run.incumbent import Evaluation, Incumbent
from hedom_cy._run.question import Question, Solution, VertexQuestion

# The first answer without capacities gets this share of the budget, and at most so many steps and
# so many more for each target.
PROBE_SHARE, PROBE_STEPS, PROBE_STEPS_PER_TARGET = 0.07, 5e7, 500
# If the capacities leave it as good as it was, the search without them gets this share of the rest.
SLACK_SHARE = 0.93
# If they make it no more than this much worse, that search still gets the second share.
NEARLY_SLACK, NEARLY_SLACK_SHARE = 0.005, 0.5
# It is a good start if no more than this share of the load is above the capacities.
SLIGHT_OVERLOAD = 0.02
# The problem with merged targets gets this share of the budget, up to so many steps.
MERGED_SHARE, MOST_MERGED_STEPS = 0.3, 2e9
# With so many steps for each target, there is time for a first answer before that.
PATIENT_STEPS_PER_TARGET = 5000
# Finding an assignment for `initial` may take this share of the budget.
INITIAL_SHARE = 0.2
# Checking an assignment, and naming and writing its pairs, takes about this long for each target.
CLOSING_SECONDS_PER_TARGET = 6e-7


class Relaxed(NamedTuple):
    """An answer without capacities, with each target at its nearest site."""

    solution: Solution
    objective: float
    is_optimal: bool


class Capacitated(Question):
    """`plain` is the same question without capacities, whose bounds all hold here too."""

    plain_kind: Any
    plain: VertexQuestion

    def __init__(self, graph: Graph, terms: Terms, budget: Budget, **arguments: Any) -> None:
        self.plain = self.plain_kind(graph, terms, budget, **arguments)
        self.problem = problem = self.plain.problem
        self.objective, self._has_k = self.plain.objective, "k" in arguments
        self.k = min(len(problem.labels), arguments.get("k", len(problem.labels)))
        if (unfit := too_small(problem)).any():
            self.plain.problem = copy.copy(problem)
            self.plain.problem.forbidden = problem.forbidden | unfit

    @abstractmethod
    def planner(self, problem: Problem, run: Run, incumbent: Incumbent) -> Planner: ...

    @abstractmethod
    def measure(self, chosen: Mask, sites: Ids, distances: Reals, budget: Budget) -> Evaluation:
        """Evaluate an assignment that is within the reach and the capacities of its sites."""

    def require_feasible(self, budget: Budget) -> None:
        plain = copy.copy(self.plain)
        plain.problem = self.problem
        plain.require_feasible(budget)
        self._require_room(self.problem, budget)

    def _require_room(self, problem: Problem, budget: Budget) -> None:
        require_own_room(problem)
        if not self.problem.may_leave:
            require_capacity(problem, self.k, budget)

    def trivial_bound(self, budget: Budget) -> float:
        return self.plain.trivial_bound(budget)

    def phrase(self, objective: float, covered: float | None) -> str:
        return self.plain.phrase(objective, covered)

    def problem_for(self, objective: float) -> Problem:
        return (
            self.problem.within(objective) if self.objective.field == "distance" else self.problem
        )

    def _never_binds(self) -> bool:
        """Whether it is plain that each site can hold all that it reaches."""
        problem, allowed = self.problem, ~self.problem.forbidden
        reached = problem.loads.sum() * (1 if problem.has_exact_loads else 1 + SUMMING_ERROR)
        if problem.has_exact_loads and not self._has_k and problem.reach.is_given:
            assert problem.reach.rows is not None
            start, targets = problem.reach.rows.covers
            sums = np.append(0, np.cumsum(problem.loads[targets]))
            reached = np.diff(sums[start]) if sums[-1] < EXACT_SUM_LIMIT else reached
        return bool((reached <= problem.capacities)[allowed].all())

    def _relaxed(
        self, start: Mask | None, run: Run, incumbent: Incumbent, is_last: bool = False
    ) -> Relaxed:
        """Search without capacities, and pass on the bounds. The last search tells its gains."""
        problem, plain, budget = self.problem, copy.copy(self.plain), Budget(watch=run.budget.watch)
        inner = Incumbent(self.objective.maximises, plain.trivial_bound(budget), run.trust)
        if is_last:
            inner.report = incumbent.report
        else:
            run = replace(run, on_stage=lambda name: None, seed=run.next_seed(), is_final=False)
        chosen = plain.search(start, run, inner)
        inner.offer(chosen, plain.evaluate(chosen, budget))
        incumbent.take_bounds_of(inner)
        is_unlimited = self._has_k and math.isinf(problem.limit)
        sites = problem.nearest_sites(chosen, budget, anywhere=is_unlimited)[0]
        sites[~problem.wanted] = -1
        return Relaxed(Solution(chosen, sites), inner.objective, inner.is_optimal)

    def _known(self, start: Mask, incumbent: Incumbent, budget: Budget) -> Solution | None:
        """Offer the start, with the assignment that it brings, or else with one that is found."""
        for sites in (self.start_sites, None)[self.start_sites is None :]:
            with suppress(InfeasibleError, TimeoutError), budget.part(INITIAL_SHARE) as part:
                known = (
                    self._assigned(start, part, is_shown=True)
                    if sites is None
                    else Solution(start, sites)
                )
                if not (evaluation := self.check(known, part)).fault:
                    incumbent.offer(start, evaluation, known.sites)
                    return known
        return None

    def solve(self, start: Mask | None, run: Run, incumbent: Incumbent) -> Solution:
        problem, budget, known = self.problem, run.budget, None
        budget.keep_back(CLOSING_SECONDS_PER_TARGET * len(problem.wanted))
        if start is not None:
            start = (start > too_small(problem)) | problem.required
            known = self._known(start, incumbent, budget)
        if self._never_binds():
            return self._relaxed(start, run, incumbent, is_last=True).solution
        run.on_stage("uncapacitated")
        relaxed = Relaxed(Solution(problem.required), math.nan, False)
        steps = PROBE_STEPS + PROBE_STEPS_PER_TARGET * len(problem.wanted)
        with suppress(TimeoutError), budget.part(PROBE_SHARE, steps) as part:
            relaxed = self._relaxed(start, replace(run, budget=part, exact=False), incumbent)
        run.on_stage("assign")
        planner = self.planner(problem, run, incumbent)
        if known is not None:
            planner.take(known)
        self._start(planner, relaxed.solution, run)
        if (loss := _loss(planner, relaxed)) <= NEARLY_SLACK and not relaxed.is_optimal:
            with budget.part(NEARLY_SLACK_SHARE if loss else SLACK_SHARE) as part:
                again = replace(run, budget=part, exact=run.exact and not loss)
                relaxed = self._relaxed(relaxed.solution.chosen, again, incumbent)
            planner.start_from(relaxed.solution)
        if known is None and start is not None and start.any() and not budget.exhausted():
            planner.start_from(Solution(start))
        run.on_stage("search")
        return planner.finish(relaxed.is_optimal and not _loss(planner, relaxed))

    def _start(self, planner: Planner, solution: Solution, run: Run) -> None:
        """Start from an answer without capacities, or from a better guess if it is far overloaded.

        Merging targets blurs who is in reach, so it is of no use for the least cover.
        """
        problem, budget, sites = self.problem, run.budget, solution.sites
        if sites is None or not has_trips(problem) or self.objective.field == "cost":
            return planner.start_from(solution)
        loads = np.bincount(sites + 1, problem.loads, len(problem.labels) + 1)[1:]
        if np.maximum(0, loads - problem.capacities).sum() <= SLIGHT_OVERLOAD * loads.sum():
            return planner.start_from(solution)
        k = self.k if self._has_k else None
        aggregator = Aggregator(problem, k, sites, planner.numbering, budget)
        solution = solution if k is None else Solution(aggregator.spread())
        if planner.start_afresh(solution.chosen):
            return None
        if not aggregator.is_of_use or run.steps_left() > PATIENT_STEPS_PER_TARGET * len(sites):
            with run.limited_to(PROBE_SHARE if aggregator.is_of_use else 1):
                planner.start_from(solution)
        if aggregator.is_of_use and budget.watch.stopped:
            planner.start_from(solution)
        elif aggregator.is_of_use:
            with (
                suppress(InfeasibleError, TimeoutError),
                budget.part(MERGED_SHARE, MOST_MERGED_STEPS) as part,
            ):
                aggregate = aggregator.merged(solution.chosen)
                inner = replace(run, budget=part, exact=False, on_stage=lambda name: None)
                coarse = self.planner(
                    aggregate.problem, inner, self._unheard(aggregate.problem, inner)
                )
                coarse.start_from(aggregate.lowered(solution))
                solution = aggregate.lifted(coarse.finish(is_optimal=False))
            planner.start_from(solution)

    def _unheard(self, problem: Problem, run: Run) -> Incumbent:
        maximises = self.objective.maximises
        return Incumbent(maximises, problem.worth(problem.wanted) if maximises else 0, run.trust)

    def _fixed(self, chosen: Mask, budget: Budget) -> Problem:
        """Return the problem with just these sites, or raise InfeasibleError if they fail."""
        problem = with_sites(self.problem, chosen)
        require_own_room(problem)
        if fault := rule_fault(self.problem, chosen) or self.plain.evaluate(chosen, budget).fault:
            raise InfeasibleError(fault)
        self._require_room(problem, budget)
        return problem

    def has_assignment(self, chosen: Mask, budget: Budget) -> bool:
        if not self.problem.may_leave:
            return self.check(Solution(chosen), budget).fault is None
        with suppress(InfeasibleError):
            return self._fixed(chosen, budget) is not None
        return False

    def _assigned(self, chosen: Mask, budget: Budget, is_shown: bool = False) -> Solution:
        """Find an assignment to these sites. With equal loads that never raises TimeoutError."""
        problem = self._fixed(chosen, budget)
        run = replace(assigning_run(problem, budget), is_final=is_shown)
        with run.budget:
            planner = self.planner(problem, run, self._unheard(problem, run))
            planner.start_from(Solution(chosen))
            return planner.finish(is_optimal=False)

    def check(self, solution: Solution, budget: Budget) -> Evaluation:
        """Raises TimeoutError if it must find an assignment, and cannot, nor rule one out."""
        problem = self.problem
        try:
            chosen, sites = (
                self._assigned(solution.chosen, budget) if solution.sites is None else solution
            )
        except InfeasibleError as error:
            return Evaluation(str(error))
        assert sites is not None
        distances = problem.distances.between(sites, problem.limit, budget)
        if fault := assignment_fault(problem, chosen, sites, distances, budget):
            return Evaluation(fault)
        return self.measure(chosen, sites, distances, budget)


def _loss(planner: Planner, relaxed: Relaxed) -> float:
    """Return by what share the capacities have made the answer worse. Rounding counts for none."""
    loss = abs(planner.objective - relaxed.objective) / (relaxed.objective or 1e-300)
    return 0 if loss < 1e-13 else loss

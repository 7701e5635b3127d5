"""The one driver: it poses a question, runs its search, checks the answer and builds the Result."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.run import SEED_MODULUS, Run, until_exhausted
from hedom_cy._core.types import Mask
from hedom_cy._declaration import Declaration
from hedom_cy._errors import InputError, warn_of_bug
from hedom_cy._result import Result
from hedom_cy._run.incumbent import Evaluation, Incumbent
from hedom_cy._run.question import Question, Solution
from hedom_cy._run.recall import asked_of
from hedom_cy._run.request import Request, request_of

Posed = TypeVar("Posed", bound=Question)

# The last check and writing are passes like those of building, and take this share of its time.
CHECKING_PER_BUILDING = 0.6
# Moving the answer back towards a start gets this share of the run, or so many steps left over.
CROSSING_SHARE, CROSSING_STEPS = 0.05, 1e8


def ask(
    declaration: Declaration, graph: object, options: Mapping[str, Any], **arguments: Any
) -> Result:
    """Answer a call of a public function."""
    question, result = drive(declaration, request_of(declaration, graph, options), **arguments)
    return replace(result, _asked=asked_of(question.problem, arguments))


def drive(declaration: Declaration, request: Request, **arguments: Any) -> tuple[Question, Result]:
    with closing(request.monitor):
        question = pose(declaration.load(request.terms), request, **arguments)
        incumbent, stop_reason = answer(
            question, request, request.effort.initial, request.monitor.budget
        )
        return question, result_of(question, incumbent, stop_reason, request)


def pose(kind: Callable[..., Posed], request: Request, **arguments: Any) -> Posed:
    """Start the clock, build the question, and check that it can have an answer."""
    monitor = request.monitor
    budget = monitor.start(request.effort)
    # A graph keeps its rows, so building is not charged: a second run must give the same answer.
    unlimited, began = Budget(watch=budget.watch), monitor.elapsed()
    question = kind(request.graph, request.terms, unlimited, **arguments)
    question.problem.distances.threads = int(request.effort.threads)
    monitor.follow(question)
    question.require_feasible(unlimited)
    budget.keep_back(CHECKING_PER_BUILDING * (monitor.elapsed() - began))
    return question


def new_run(request: Request, budget: Budget) -> Run:
    effort, monitor = request.effort, request.monitor
    return Run(
        budget=budget,
        seed=int(effort.seed) % SEED_MODULUS,
        threads=int(effort.threads),
        may_settle=effort.is_unlimited,
        exact=bool(effort.exact),
        on_answer=lambda size, cost: None,
        on_stage=monitor.on_stage,
        trust=monitor.trust,
    )


def answer(
    question: Question, request: Request, initial: Iterable[Any] | None, budget: Budget
) -> tuple[Incumbent, str]:
    """Search within the budget. Return an incumbent with a checked solution, and why it ended."""
    problem, monitor, unlimited = question.problem, request.monitor, Budget(watch=budget.watch)
    start, run = None if initial is None else problem.initial(initial), new_run(request, budget)
    if (pairs := getattr(initial, "assignment", None)) and problem.terms.capacity is not None:
        with suppress(InputError):  # the graph has lost a target
            question.start_sites = problem.sites_of(pairs)
    trivial_bound = question.trivial_bound(unlimited)
    incumbent = Incumbent(question.objective.maximises, trivial_bound, run.trust, monitor.on_answer)
    monitor.begin_search(incumbent)
    has_reserve = request.effort.initial is not None and math.isfinite(budget.deadline)
    budget.keep_back(reserve := CROSSING_SHARE * budget.seconds_left() if has_reserve else 0)
    solution = question.solve(start, run, incumbent)
    stop_reason = monitor.stop_reason or run.stop_reason or _limit_reached(budget)
    monitor.on_stage("check")
    (chosen, sites), evaluation = _checked(question, solution, run)
    incumbent.offer(chosen, evaluation, sites)
    start = start if sites is None else None  # with capacities, the search has judged it
    if start is not None and not np.array_equal(start := start | problem.required, chosen):
        incumbent.prefer(start, question.check(Solution(start), unlimited))
        if request.effort.initial is not None:
            _move_towards(start, question, incumbent, run, reserve)
    monitor.end_search(incumbent)
    return incumbent, stop_reason


def _move_towards(
    start: Mask, question: Question, incumbent: Incumbent, run: Run, reserve: float
) -> None:
    """`reserve` is the time that was kept back for this."""
    chosen, used = incumbent.chosen, run.budget
    steps = max(CROSSING_SHARE * used.work, min(used.steps_left(), CROSSING_STEPS))
    budget = Budget(used.seconds_left() + reserve, steps, used.watch)
    if (n_new := np.count_nonzero(chosen > start)) and not budget.exhausted():
        run = replace(run.afresh(), budget=budget)
        with until_exhausted(run):
            mixed = question.crossed(chosen, start, incumbent.objective, run)
            if np.count_nonzero(mixed > start) < n_new:
                incumbent.prefer(mixed, question.check(Solution(mixed), Budget(watch=used.watch)))


def _limit_reached(budget: Budget) -> str:
    if not budget.steps_left():
        return "work_limit"
    return "finished" if budget.seconds_left() else "time_limit"


def _checked(question: Question, solution: Solution, run: Run) -> tuple[Solution, Evaluation]:
    evaluation = question.check(solution, run.budget)
    if evaluation.fault and (repaired := question.repaired(run.budget)) is not None:
        warn_of_bug(f"before the last check, {evaluation.fault}")
        run.on_stage("patch")
        run.trust.is_intact = False
        evaluation = question.check(solution := Solution(repaired), run.budget)
    if evaluation.fault:
        raise AssertionError(f"hedom_cy has a bug: in its answer, {evaluation.fault}")
    return solution, evaluation


def claims_of(question: Question, incumbent: Incumbent, stop_reason: str) -> dict[str, Any]:
    """Return the fields of a Result that say how good its answer is."""
    problem, objective, evaluation = question.problem, question.objective, incumbent.evaluation
    claims = {
        "objective": incumbent.objective,
        "bound": incumbent.bound,
        "gap": incumbent.gap,
        "optimal": incumbent.is_optimal,
        "stop_reason": "optimal" if incumbent.is_optimal else stop_reason,
        "cost": problem.cost(incumbent.chosen),
        "lower_bound": problem.cost(problem.required),
        "covered": evaluation.covered,
        "covered_bound": evaluation.coverable,
    }
    own = {objective.field: incumbent.objective, objective.bound_field: incumbent.bound}
    return claims | {name: value for name, value in own.items() if name is not None}


def result_of(
    question: Question, incumbent: Incumbent, stop_reason: str, request: Request
) -> Result:
    """Build the Result for a solution that has passed the final check."""
    problem, monitor = question.problem, request.monitor
    vertices = problem.labels.names_of(np.flatnonzero(incumbent.chosen))
    monitor.on_stage("done")
    return Result(
        vertices=vertices,
        size=len(vertices),
        elapsed=monitor.elapsed(),
        n_vertices=problem.graph.n_vertices,
        n_edges=problem.graph._count_edges(problem.directed, Budget(watch=monitor.budget.watch)),
        stages=monitor.stages,
        history=monitor.history,
        short=problem.target_labels.names_of(np.flatnonzero(problem.short)),
        assignment=None if incumbent.sites is None else problem.named_pairs(incumbent.sites),
        **claims_of(question, incumbent, stop_reason),
    )

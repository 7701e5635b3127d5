"""The commands solve and verify."""

from argparse import Namespace

from hedom_cy._cli import inputs, terminal
from hedom_cy._cli.job import Job
from hedom_cy._cli.signals import Signals
from hedom_cy._core.budget import Budget
from hedom_cy._errors import MismatchError, counted, quote
from hedom_cy._io.answers import format_answer, format_csv, format_json
from hedom_cy._problem.check import find_fault
from hedom_cy._problem.problem import Problem
from hedom_cy._result import Result
from hedom_cy._run.driver import drive

INVALID = 1
# Up to here, HiGHS has a fair chance with what a run leaves unproven.
MOST_VERTICES_FOR_EXACT = 5000


def _write_extras(job: Job, result: Result, summary: str) -> None:
    problem = Problem(job.graph, job.terms, Budget())
    chosen = problem.mask(result.vertices, "vertices")
    if job.assignment is not None:
        from hedom_cy._problem.assignment import assignment

        header = ("target", "dominator", "distance")
        job.assignment.write(format_csv([header, *assignment(problem, chosen)]))
    if job.picture is not None:
        from hedom_cy._cli import plot

        figure = plot.of_run(problem, chosen, job.places, result)
        job.picture.write(plot.rendered(figure, summary, job.picture_format))


def solve(args: Namespace, signals: Signals) -> int:
    job = Job(args, signals)
    with job.watched() as monitor:
        result = drive(job.graph, job.terms, job.effort, job.initial, monitor)
    labels = job.graph._content.labels
    job.deliver(format_json(vars(result)) if args.json else format_answer(result.vertices, labels))
    summary = terminal.summary(result, job.terms)
    if job.assignment or job.picture:
        _write_extras(job, result, summary)
    if result.short and not args.quiet:
        short = counted(len(result.short), "target is", "targets are")
        terminal.say(f"{short} short of the demand, such as {quote(result.short[0])}")
    if args.verbose and not args.quiet:
        terminal.say_stages(result)
    is_partial = job.terms.budget is not None or job.terms.share is not None
    if args.exact and not result.optimal and not (job.is_live or args.verbose > args.quiet):
        terminal.say(f"hedom-cy: warning: not proven: {summary}")
    elif (job.is_live or args.verbose or is_partial) and not args.quiet:
        may_try = args.algorithm == "auto" and not (args.exact or result.optimal)
        is_small = result.n_vertices <= MOST_VERTICES_FOR_EXACT
        terminal.say(summary + "; --exact would try for a proof" * (may_try and is_small))
    return 0


def verify(args: Namespace) -> int:
    inputs.check_inputs(args, args.solution)
    graph = inputs.read_graph(args)
    problem = Problem(graph, inputs.read_terms(args, graph), Budget())
    try:
        chosen = problem.mask(inputs.read_listed(args.solution, graph, counted=True), "solution")
        fault = find_fault(problem, chosen, Budget())
    except MismatchError as error:
        fault = str(error)
    inputs.say_what_was_read(graph, args)
    if fault and not args.quiet:
        terminal.say(f"invalid: {fault}")
    elif not args.quiet:
        answer = terminal.amount(int(chosen.sum()), problem.cost(chosen))
        if problem.is_partial:
            answer += f", dominating {problem.worth(problem.satisfied(chosen, Budget())):,.12g}"
        terminal.say(f"valid: {answer}")
    return INVALID if fault else 0

"""The commands that give one answer."""

from argparse import Namespace

from hedom_cy._cli import terminal
from hedom_cy._cli.job import Job
from hedom_cy._cli.signals import Signals
from hedom_cy._core.budget import Budget
from hedom_cy._errors import counted, quote
from hedom_cy._io.answers import format_answer, format_csv, format_json
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.terms import Terms
from hedom_cy._result import Result
from hedom_cy._run.driver import drive
from hedom_cy._run.monitor import Monitor

# Up to here, HiGHS has a fair chance with what a run leaves unproven.
MOST_VERTICES_FOR_EXACT = 5000


def _write_extras(job: Job, terms: Terms, result: Result, summary: str) -> None:
    problem = Problem(job.graph, terms, Budget())
    if result.distance is not None:
        problem = problem.within(result.distance)
    chosen = problem.mask(result.vertices, "vertices")
    if job.assignment is not None:
        from hedom_cy._problem.assignment import assignment

        header = ("target", "dominator", "distance" if terms.similarity is None else "similarity")
        job.assignment.write(format_csv([header, *assignment(problem, chosen)]))
    if job.picture is not None:
        from hedom_cy._cli import plot

        figure = plot.of_run(problem, chosen, job.places, result)
        job.picture.write(plot.rendered(figure, summary, job.picture_format))


def _answer(command: str, args: Namespace, job: Job, monitor: Monitor) -> tuple[Result, Terms]:
    """And the terms under which it is drawn."""
    details = job.graph, job.terms, job.effort, job.initial, monitor
    if command == "k-center":
        from hedom_cy._surveys.k_center.driver import at_any_distance, drive_k_center

        job.terms.refuse("distance", "k-center finds the {}, and does not take one")
        return drive_k_center(args.k, *details), at_any_distance(job.graph, job.terms)
    if command == "independent-set":
        from hedom_cy._surveys.independent_set.driver import drive_independent_set

        return drive_independent_set(*details), job.terms._replace(directed=False)
    return drive(*details), job.terms


def solve(command: str, args: Namespace, signals: Signals) -> int:
    job = Job(args, signals)
    with job.watched() as monitor:
        result, terms = _answer(command, args, job, monitor)
    labels = job.graph._content.labels
    job.deliver(format_json(vars(result)) if args.json else format_answer(result.vertices, labels))
    summary = terminal.summary(result, terms)
    if job.assignment or job.picture:
        _write_extras(job, terms, result, summary)
    if result.short and not args.quiet:
        short = counted(len(result.short), "target is", "targets are")
        terminal.say(f"{short} short of the demand, such as {quote(result.short[0])}")
    if args.verbose and not args.quiet:
        terminal.say_stages(result)
    has_more_to_say = {terms.budget, terms.share, result.distance} != {None}
    if args.exact and not result.optimal and not (job.is_live or args.verbose > args.quiet):
        terminal.say(f"hedom-cy: warning: not proven: {summary}")
    elif (job.is_live or args.verbose or has_more_to_say) and not args.quiet:
        may_try = args.algorithm == "auto" and not (args.exact or result.optimal)
        is_small = result.n_vertices <= MOST_VERTICES_FOR_EXACT
        terminal.say(summary + "; --exact would try for a proof" * (may_try and is_small))
    return 0

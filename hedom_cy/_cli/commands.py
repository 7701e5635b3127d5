"""The commands that give one answer."""

from argparse import Namespace

from hedom_cy._cli import terminal
from hedom_cy._cli.job import Job
from hedom_cy._cli.signals import Signals
from hedom_cy._errors import counted, quote
from hedom_cy._io.answers import format_answer, format_csv, format_json
from hedom_cy._result import Result
from hedom_cy._run.driver import drive
from hedom_cy._run.question import Question

# Up to here, HiGHS has a fair chance with what a run leaves unproven.
MOST_VERTICES_FOR_EXACT = 5000


def _write_extras(job: Job, question: Question, result: Result, summary: str) -> None:
    problem = question.problem_for(result.objective)
    chosen = problem.mask(result.vertices, "vertices")
    if job.assignment is not None:
        from hedom_cy._problem.assignment import assignment

        header = (
            "target",
            "dominator",
            "distance" if problem.terms.similarity is None else "similarity",
        )
        job.assignment.write(format_csv([header, *assignment(problem, chosen)]))
    if job.picture is not None:
        from hedom_cy._cli import plot

        figure = plot.of_run(problem, chosen, job.places, result, question.objective)
        job.picture.write(plot.rendered(figure, summary, job.picture_format))


def solve(args: Namespace, signals: Signals) -> int:
    job, arguments = Job(args, signals), args.declaration.arguments
    with job.watched() as request:
        given = {name: getattr(args, name) for name in arguments}
        question, result = drive(args.declaration, request, **given)
    labels = job.graph._content.labels
    job.deliver(format_json(vars(result)) if args.json else format_answer(result.vertices, labels))
    summary = terminal.summary(result, question)
    if job.assignment or job.picture:
        _write_extras(job, question, result, summary)
    if result.short and not args.quiet:
        short = counted(len(result.short), "target is", "targets are")
        terminal.say(f"{short} short of the demand, such as {quote(result.short[0])}")
    if args.verbose and not args.quiet:
        terminal.say_stages(result)
    has_more_to_say = bool(question.phrase(result.objective, result.covered))
    if args.exact and not result.optimal and not (job.is_live or args.verbose > args.quiet):
        terminal.say(f"hedom-cy: warning: not proven: {summary}")
    elif (job.is_live or args.verbose or has_more_to_say) and not args.quiet:
        may_try = args.algorithm == "auto" and not (args.exact or result.optimal)
        is_small = result.n_vertices <= MOST_VERTICES_FOR_EXACT
        terminal.say(summary + "; --exact would try for a proof" * (may_try and is_small))
    return 0

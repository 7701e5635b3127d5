"""The two commands: solve and verify."""

import os
import sys
import warnings
from argparse import Namespace
from typing import Any

from hedom_cy._cli import terminal
from hedom_cy._cli.output import Destination, deliver, write_to_stdout
from hedom_cy._cli.signals import Signals
from hedom_cy._core.budget import Budget
from hedom_cy._errors import InputError, MismatchError
from hedom_cy._graph import Graph
from hedom_cy._io.answers import format_answer, format_json
from hedom_cy._io.formats import read_content
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Source
from hedom_cy._problem.check import find_fault
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.terms import Terms
from hedom_cy._solve.driver import drive
from hedom_cy._solve.effort import Effort
from hedom_cy._solve.monitor import Monitor

INVALID = 1
SIDE_FILES = ("weights", "required", "forbidden", "targets")


def _source(name: str | None) -> Source:
    if name not in (None, "-"):
        return str(name)
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return sys.stdin.buffer


def _check_inputs(args: Namespace, solution: str | None) -> list[str]:
    """Find a missing file before a large graph is read. Return the inputs not to write over."""
    names = [args.graph or "-", *(getattr(args, option) for option in SIDE_FILES)]
    if [*names, solution].count("-") > 1:
        raise InputError("only one input can come from standard input")
    for name in (*names, solution):
        if name not in (None, "-"):
            os.stat(name)
    return [name for name in names if name is not None]


def _destination(path: str, taken: list[str]) -> Destination:
    for name in taken:
        same = name != "-" and os.path.realpath(name) == os.path.realpath(path)
        if name == "-" and sys.stdin is not None and os.path.isfile(path):
            same = os.path.samestat(os.fstat(sys.stdin.fileno()), os.stat(path))
        if same:
            raise InputError(f"{path}: this run already uses that file; write to another")
    return Destination(path)


def _read_graph(args: Namespace) -> Graph:
    reading = Reading(
        format=args.format,
        columns=args.columns,
        header=args.header,
        delimiter=args.delimiter,
        encoding=args.encoding,
        sheet=args.sheet,
        label_attribute=args.label_attribute,
        weight_attribute=args.weight_attribute,
        has_other_costs=args.weights is not None,
        keeps_lengths=False,
    )
    if args.weights is not None and args.weight_attribute is not None:
        raise InputError("give --weights or --weight-attribute, not both")
    return Graph._of(read_content(_source(args.graph), reading))


def _say_what_was_read(graph: Graph, args: Namespace) -> None:
    content = graph._content
    for warning in content.warnings:
        terminal.say(f"hedom-cy: warning: {warning}")
    if content.format != "PACE" and not args.quiet:
        size = graph._describe(graph.directed if args.directed is None else args.directed)
        terminal.say("; ".join([f"read {content.format}: {size}", *content.notes]))


def _read_vertices(
    name: str | None, graph: Graph, counted: bool | None, encoding: str | None = None
) -> list[Any] | None:
    if name is None:
        return None
    from hedom_cy._io.vertex_files import read_vertices

    return read_vertices(_source(name), graph._content.labels, counted, encoding)


def _read_terms(args: Namespace, graph: Graph) -> Terms:
    weights = None
    if args.weights is not None:
        from hedom_cy._io.weight_files import read_weights

        weights = read_weights(_source(args.weights), graph._content.labels, args.encoding)
    required, forbidden, targets = (
        _read_vertices(name, graph, counted=False, encoding=args.encoding)
        for name in (args.required, args.forbidden, args.targets)
    )
    return Terms(weights, args.directed, args.radius, args.total, required, forbidden, targets)


def solve(args: Namespace, signals: Signals) -> int:
    effort = Effort(
        algorithm=args.algorithm,
        time_limit=args.time_limit,
        work_limit=args.work_limit,
        seed=args.seed,
        threads=args.threads,
        exact=args.exact,
    )
    effort.check()
    taken = _check_inputs(args, args.initial)
    write = write_to_stdout
    if args.output not in (None, "-"):
        write = _destination(args.output, taken).write
        taken.append(args.output)
    if args.plot is not None:
        from hedom_cy._cli import plot

        picture_file = _destination(args.plot, [*taken, *filter(None, [args.initial])])
        picture_format = plot.format_of(args.plot)
    graph = _read_graph(args)
    terms = _read_terms(args, graph)
    initial = _read_vertices(args.initial, graph, counted=None)
    _say_what_was_read(graph, args)

    live = terminal.is_watched() and not args.quiet
    line = terminal.ProgressLine()
    monitor = Monitor(signals.started, line.show if live else None, signals.is_signalled)
    try:
        with warnings.catch_warnings(record=True) as caught:
            result = drive(graph, terms, effort, initial, monitor)
    finally:
        line.clear()
    for warning in caught:
        terminal.say(f"hedom-cy: warning: {warning.message}")
    labels = graph._content.labels
    answer = format_json(vars(result)) if args.json else format_answer(result.vertices, labels)
    deliver(answer, write, signals.is_signalled())
    if args.plot is not None:
        picture_file.write(plot.draw(graph, result, terminal.summary(result), picture_format))
    if args.verbose and not args.quiet:
        terminal.say_stages(result)
    if live or (args.verbose and not args.quiet):
        terminal.say(terminal.summary(result))
    elif args.exact and not result.optimal:
        terminal.say(f"hedom-cy: warning: not proven: {terminal.summary(result)}")
    return 0


def verify(args: Namespace) -> int:
    _check_inputs(args, args.solution)
    graph = _read_graph(args)
    problem = Problem(graph, _read_terms(args, graph), Budget())
    try:
        chosen = problem.mask(_read_vertices(args.solution, graph, counted=True), "solution")
        fault = find_fault(problem, chosen, Budget())
    except MismatchError as error:
        fault = str(error)
    _say_what_was_read(graph, args)
    if not args.quiet:
        terminal.say(
            f"invalid: {fault}"
            if fault
            else f"valid: {terminal.amount(int(chosen.sum()), problem.cost(chosen))}"
        )
    return INVALID if fault else 0

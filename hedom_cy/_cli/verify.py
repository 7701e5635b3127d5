"""The command verify."""

import math
from argparse import Namespace

from hedom_cy._cli import inputs, terminal
from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Mask
from hedom_cy._errors import InputError, MismatchError
from hedom_cy._graph import Graph
from hedom_cy._problem.check import find_clash, find_fault
from hedom_cy._problem.problem import Problem

INVALID = 1


def _problem(args: Namespace, graph: Graph) -> Problem:
    terms = inputs.read_terms(args, graph)
    if args.independent_set and args.k is not None:
        raise InputError("give -k or --independent-set, not both")
    if args.independent_set:
        from hedom_cy._surveys.independent_set.driver import without_targets

        terms = without_targets(graph, terms)
    elif args.k is not None and terms.distance is None and not terms.uses("radius"):
        from hedom_cy._surveys.k_center.driver import at_any_distance

        terms = at_any_distance(graph, terms)
    return Problem(graph, terms, Budget())


def _fault(args: Namespace, problem: Problem, chosen: Mask) -> str | None:
    if args.k is not None and chosen.sum() > args.k:
        return f"it has {chosen.sum():,} vertices, and k is {args.k:,}"
    return (find_clash if args.independent_set else find_fault)(problem, chosen, Budget())


def _described(args: Namespace, problem: Problem, chosen: Mask) -> str:
    answer = terminal.amount(int(chosen.sum()), problem.cost(chosen))
    if args.k is not None:
        from hedom_cy._surveys.k_center.service import Measure

        measure = Measure(problem.within(math.inf), Budget())
        radius = measure.exactly(measure.of(chosen)).radius
        return f"{answer}, {terminal.within(radius, problem.terms)}"
    if problem.is_partial:
        answer += f", dominating {problem.worth(problem.satisfied(chosen, Budget())):,.12g}"
    return answer


def verify(args: Namespace) -> int:
    inputs.check_inputs(args, args.solution)
    graph = inputs.read_graph(args)
    problem = _problem(args, graph)
    try:
        chosen = problem.mask(
            inputs.read_listed(args.solution, problem.labels, counted=True), "solution"
        )
        fault = _fault(args, problem, chosen)
    except MismatchError as error:
        fault = str(error)
    inputs.say_what_was_read(graph, args)
    if not args.quiet:
        terminal.say(
            f"invalid: {fault}" if fault else f"valid: {_described(args, problem, chosen)}"
        )
    return INVALID if fault else 0

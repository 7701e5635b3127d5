"""From the command line's files and flags to a graph and its terms."""

import os
import sys
from argparse import Namespace
from typing import Any

from hedom_cy._cli import terminal
from hedom_cy._cli.output import Destination
from hedom_cy._errors import InputError
from hedom_cy._graph import Graph
from hedom_cy._io.formats import read_content
from hedom_cy._io.reading import Reading
from hedom_cy._io.source import Source
from hedom_cy._labels import Labels
from hedom_cy._problem.terms import Terms

SIDE_FILES = "weights required forbidden candidates targets values sites".split()


def source_of(name: str | None) -> Source:
    if name not in (None, "-"):
        return str(name)
    if sys.stdin is None:
        raise InputError("standard input is closed")
    return sys.stdin.buffer


def _as_number(word: str | None) -> float | None:
    try:
        return float(word or "")
    except ValueError:
        return None


def check_inputs(args: Namespace, solution: str | None) -> list[str]:
    """Find a missing file before a large graph is read. Return the inputs not to write over."""
    names = [args.graph or "-", *(getattr(args, option, None) for option in SIDE_FILES)]
    names += getattr(args, "coordinates", None) or []
    names += [args.demand] if _as_number(args.demand) is None else []
    if [*names, solution].count("-") > 1:
        raise InputError("only one input can come from standard input")
    for name in (*names, solution):
        if name not in (None, "-"):
            os.stat(name)
    return [name for name in names if name is not None]


def destination(path: str, taken: list[str]) -> Destination:
    for name in taken:
        same = name != "-" and os.path.realpath(name) == os.path.realpath(path)
        if name == "-" and sys.stdin is not None and os.path.isfile(path):
            same = os.path.samestat(os.fstat(sys.stdin.fileno()), os.stat(path))
        if same:
            raise InputError(f"{path}: this run already uses that file; write to another")
    return Destination(path)


def read_graph(args: Namespace) -> Graph:
    names = (args.weight_attribute, args.value_attribute, args.demand_attribute)
    wants_numbers = {args.distance, args.similarity, getattr(args, "k", None)} != {None}
    reading = Reading(
        format=args.format,
        columns=args.columns,
        header=args.header,
        delimiter=args.delimiter,
        encoding=args.encoding,
        sheet=args.sheet,
        label_attribute=args.label_attribute,
        weight_attribute=args.weight_attribute if args.weights is None else None,
        has_other_costs=args.weights is not None,
        keeps_lengths=wants_numbers,
        sites=None if args.sites is None else source_of(args.sites),
        metric=args.metric,
        mutual=args.mutual,
        attributes=list(filter(None, names)),
        has_candidates=args.candidates is not None,
    )
    return Graph._of(read_content(source_of(args.graph), reading))


def say_what_was_read(graph: Graph, args: Namespace) -> None:
    content = graph._content
    for warning in content.warnings:
        terminal.say(f"hedom-cy: warning: {warning}")
    if content.format != "PACE" and not args.quiet:
        size = graph._describe(graph.directed if args.directed is None else args.directed)
        terminal.say("; ".join([f"read {content.format}: {size}", *content.notes]))


def read_listed(
    name: str | None, labels: Labels, counted: bool | None, encoding: str | None = None
) -> list[Any] | None:
    if name is None:
        return None
    from hedom_cy._io.vertex_files import read_vertices

    return read_vertices(source_of(name), labels, counted, encoding)


def read_terms(args: Namespace, graph: Graph) -> Terms:
    content = graph._content
    required, forbidden, candidates = (
        read_listed(name, content.labels, counted=False, encoding=args.encoding)
        for name in (args.required, args.forbidden, args.candidates)
    )
    of_targets = content.target_labels if content.has_distances else content.labels
    targets = read_listed(args.targets, of_targets, counted=False, encoding=args.encoding)
    if targets == []:
        terminal.say(f"hedom-cy: warning: {args.targets} lists no vertex, so none needs dominating")

    def amounts(name: str | None, noun: str) -> Any:
        column = getattr(args, f"{noun}_attribute")
        if name is None:
            return column
        from hedom_cy._io.weight_files import read_weights

        labels, needed = content.labels, candidates
        if noun != "weight":
            labels = content.target_labels
            needed = targets if of_targets is labels or content.has_distances else None
        return read_weights(source_of(name), labels, args.encoding, noun, needed, column)

    if (demand := _as_number(args.demand)) is not None and args.demand_attribute is not None:
        raise InputError("give --demand a file, or leave it out, if you name its attribute")
    as_they_are = (
        "directed radius total distance length best_effort budget share connected independent "
        "similarity"
    )
    return Terms(
        weight=amounts(args.weights, "weight"),
        required=required,
        forbidden=forbidden,
        candidates=candidates,
        targets=targets,
        demand=amounts(args.demand, "demand") if demand is None else demand,
        value=amounts(args.values, "value"),
        **{name: getattr(args, name) for name in as_they_are.split()},
    )

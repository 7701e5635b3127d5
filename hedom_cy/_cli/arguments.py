"""The command line's options and help."""

import argparse
from typing import NoReturn

from hedom_cy import __version__

EXAMPLES = """\
examples:
  hedom-cy < graph.gr                       the size, then one vertex a line
  hedom-cy roads.csv -t 60 -o sensors.txt   search for a minute
  hedom-cy roads.csv --radius 2 --weights costs.csv --json
  hedom-cy graph.gr.tar.xz -t inf           until Ctrl-C or SIGTERM
  hedom-cy verify graph.gr answer.txt       exit 0 if valid, 1 if not

Ctrl-C or SIGTERM prints the best answer so far. Exit 2 is bad input or usage.
"""


class _Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, description: str, epilog: str | None = None) -> None:
        # Abbreviations would break whenever an option is added.
        super().__init__(
            prog=prog,
            usage=f"%(prog)s {'[FILE]' if epilog else 'GRAPH SOLUTION'} [options]",
            description=description,
            epilog=epilog,
            allow_abbrev=False,
            # Asking for the terminal's width would import shutil, and three compressors with it.
            formatter_class=lambda prog: argparse.RawDescriptionHelpFormatter(prog, width=80),
        )

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"hedom-cy: error: {message} (see --help)\n")


def _add_shared_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the problem").add_argument
    add("--weights", metavar="FILE", help="vertex costs: a vertex and its cost on each line")
    add("--weight-attribute", metavar="NAME", help="or take them from the graph's own file")
    add("--directed", action=argparse.BooleanOptionalAction, help="an arc u v lets u dominate v")
    add("--radius", type=int, default=1, metavar="K", help="dominate within K hops")
    add("--total", action="store_true", help="a vertex does not dominate itself")
    add("--required", metavar="FILE", help="vertices that must be chosen, one a line")
    add("--forbidden", metavar="FILE", help="vertices that must not be chosen")
    add("--targets", metavar="FILE", help="the only vertices that need dominating")
    add = parser.add_argument_group(
        "reading (all recognised from the content by default)"
    ).add_argument
    add(
        "--format",
        help="pace, dimacs, mtx, metis, edgelist, csv, tsv, excel, adjlist, matrix, coverage, sif, "
        "graphml, gml, gexf, pajek, dot, json, graph6, sparse6, epanet, matpower or orlib",
    )
    add("--columns", metavar="A,B", help="an edge list's two columns, by name or counted from 1")
    add("--header", action=argparse.BooleanOptionalAction, help="its first row names the columns")
    add("--delimiter", metavar="CHAR", help="between its columns; also 'tab' or 'space'")
    add("--sheet", metavar="NAME", help="of a workbook that has several")
    add("--label-attribute", metavar="NAME", help="name the vertices by this attribute in the file")
    add("--encoding", metavar="NAME", help="such as cp1251; answers are always UTF-8")


def solve_parser() -> argparse.ArgumentParser:
    parser = _Parser("hedom-cy", "Find a small dominating set of a graph.", EXAMPLES)
    parser.add_argument("graph", nargs="?", metavar="FILE", help="the graph; none or - is stdin")
    parser.add_argument("--version", action="version", version=f"hedom_cy {__version__}")
    add = parser.add_argument_group("the search").add_argument
    add(
        "-t",
        "--time-limit",
        type=float,
        metavar="S",
        help="wall seconds, or inf (default: at most 10, less once the search has settled)",
    )
    add("--work-limit", type=float, metavar="STEPS", help="repeatable budget; 1e8 is about 1 s")
    add("--algorithm", default="auto", help="auto (default), hedom5, greedy-ln or annealing")
    add("--seed", type=int, default=0, metavar="N", help="default 0")
    add("--threads", type=int, default=1, metavar="N", help="default 1")
    add("--initial", metavar="FILE", help="a solution to start from; the answer is never worse")
    add("--exact", action="store_true", help="go on until the answer is proven (needs highspy)")
    _add_shared_options(parser)
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="write the answer here, all at once or not at all")
    add("--json", action="store_true", help="the whole result as one JSON object")
    add("--plot", metavar="FILE", help="draw the run, and a small graph (needs matplotlib)")
    add("-q", "--quiet", action="store_true", help="only errors and warnings on stderr")
    add("-v", "--verbose", action="store_true", help="the size and time after each stage")
    return parser


def verify_parser() -> argparse.ArgumentParser:
    parser = _Parser("hedom-cy verify", "Check an answer: exit 0 if it is valid, 1 if not.")
    parser.add_argument("graph", metavar="GRAPH", help="the graph; - is stdin")
    parser.add_argument("solution", metavar="SOLUTION", help="an answer or JSON result; - is stdin")
    parser.add_argument("-q", "--quiet", action="store_true", help="only the exit status")
    _add_shared_options(parser)
    return parser

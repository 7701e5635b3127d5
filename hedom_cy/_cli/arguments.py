"""The command line's options and help."""

import argparse
import os
from collections.abc import Callable
from typing import NoReturn

from hedom_cy import __version__

EXAMPLES = """\
examples:
  hedom-cy < graph.gr                       the size, then one vertex a line
  hedom-cy roads.csv -t 60 -o sensors.txt   search for a minute
  hedom-cy roads.csv --radius 2 --weights costs.csv --json
  hedom-cy graph.gr.tar.xz -t inf           until Ctrl-C or SIGTERM
  hedom-cy streets.csv --distance 500 --budget 20 --values people.csv
  hedom-cy towns.csv --format points --sites depots.csv --distance 5000

other commands, each with its own --help:
  hedom-cy verify graph.gr answer.txt       exit 0 if valid, 1 if not
  hedom-cy tradeoff graph.gr --budgets 0:50:5   what each budget can dominate
  hedom-cy classify graph.gr                in all, some or no minimum sets
  hedom-cy list graph.gr                    every minimum set
  hedom-cy k-center streets.csv -k 10       the least distance for 10 sites
  hedom-cy independent-set graph.gr         the most, with no two adjacent

Ctrl-C or SIGTERM prints the best answer so far. Exit 2 is bad input or usage.
"""

COORDINATES_HELP = "for the map: a vertex, x and y on each line; twice for sites and targets"

Add = Callable[..., object]


class _Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, usage: str, description: str, epilog: str | None = None) -> None:
        # Abbreviations would break whenever an option is added.
        super().__init__(
            prog=prog,
            usage=f"%(prog)s {usage} [options]",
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
    add("--weight-attribute", metavar="NAME", help="its column; or with no file, the input's")
    add("--directed", action=argparse.BooleanOptionalAction, help="an arc u v lets u dominate v")
    add("--radius", type=int, default=1, metavar="K", help="dominate within K hops")
    add("--distance", type=float, metavar="D", help="or within this length of path")
    add("--length", metavar="NAME", help="the column or attribute with the edges' lengths")
    add("--similarity", type=float, metavar="S", help="or where the entry or cosine is at least S")
    add("--total", action="store_true", help="a vertex does not dominate itself")
    add("--required", metavar="FILE", help="vertices that must be chosen, one a line")
    add("--forbidden", metavar="FILE", help="vertices that must not be chosen")
    add("--candidates", metavar="FILE", help="the only vertices that may be chosen")
    add("--targets", metavar="FILE", help="the only vertices that need dominating")
    add("--demand", metavar="K|FILE", help="how many chosen vertices each target needs")
    add("--demand-attribute", metavar="NAME", help="its column; or with no file, the input's")
    add(
        "--best-effort",
        action="store_true",
        help="a target that cannot have so many gets all it can",
    )
    add("--budget", type=float, metavar="B", help="dominate the most value for at most this cost")
    add("--share", type=float, metavar="S", help="dominate this share of the value, from 0 to 1")
    add("--values", metavar="FILE", help="what each target is worth; by default 1")
    add("--value-attribute", metavar="NAME", help="its column; or with no file, the input's")
    add("--connected", action="store_true", help="the chosen vertices are connected")
    add(
        "--independent",
        action="store_true",
        help="no two chosen vertices are adjacent; for the largest such set, see independent-set",
    )
    add = parser.add_argument_group(
        "reading (all recognised from the content by default)"
    ).add_argument
    add(
        "--format",
        help="pace, dimacs, mtx, metis, edgelist, csv, tsv, excel, adjlist, matrix, coverage, sif, "
        "graphml, gml, gexf, pajek, dot, json, graph6, sparse6, epanet, matpower or orlib; "
        "and distances or points, which are never guessed",
    )
    add(
        "--columns",
        metavar="A,B",
        help="by name or counted from 1: an edge's ends; the candidate, target and number in a "
        "long table of distances; or the coordinates of points",
    )
    add("--mutual", action="store_true", help="the distances are among one set of items")
    add("--sites", metavar="FILE", help="the candidates, if they are not the points themselves")
    add("--metric", help="euclidean, cosine or haversine (degrees in, metres out)")
    add("--header", action=argparse.BooleanOptionalAction, help="its first row names the columns")
    add("--delimiter", metavar="CHAR", help="between its columns; also 'tab' or 'space'")
    add("--sheet", metavar="NAME", help="of a workbook that has several")
    add("--label-attribute", metavar="NAME", help="name the vertices by this attribute in the file")
    add("--encoding", metavar="NAME", help="such as cp1251; answers are always UTF-8")


def _searching_parser(
    prog: str, description: str, epilog: str | None = None
) -> tuple[_Parser, Add]:
    """And the way to add to its output options."""
    parser = _Parser(prog, "[FILE]", description, epilog)
    parser.add_argument("graph", nargs="?", metavar="FILE", help="the graph; none or - is stdin")
    add = parser.add_argument_group("the search").add_argument
    add(
        "-t",
        "--time-limit",
        type=float,
        metavar="S",
        help="wall seconds, or inf (default: at most 10, less once the search has settled)",
    )
    add("--work-limit", type=float, metavar="STEPS", help="repeatable budget; 1e8 is about 1 s")
    add("--seed", type=int, default=0, metavar="N", help="default 0")
    add("--threads", type=int, default=1, metavar="N", help="default 1")
    add("--exact", action="store_true", help="go on until the answer is proven (needs highspy)")
    if epilog:
        add("--algorithm", help="auto (default), hedom5, greedy-ln or annealing")
        add("--initial", metavar="FILE", help="a solution to start from; the answer is never worse")
    parser.set_defaults(algorithm="auto", initial=None, plot=None, assign=None, coordinates=None)
    _add_shared_options(parser)
    add = parser.add_argument_group("output").add_argument
    add("-o", "--output", metavar="FILE", help="write it here, all at once or not at all")
    add("-q", "--quiet", action="store_true", help="only errors and warnings on stderr")
    return parser, add


def solve_parser() -> _Parser:
    parser, add = _searching_parser("hedom-cy", "Find a small dominating set of a graph.", EXAMPLES)
    parser.add_argument("--version", action="version", version=f"hedom_cy {__version__}")
    _add_answer_options(add)
    return parser


def k_center_parser() -> _Parser:
    description = "Find at most K vertices that dominate within the least distance."
    parser, add = _searching_parser("hedom-cy k-center", description)
    parser.add_argument("-k", type=int, required=True, metavar="K", help="how many")
    _add_answer_options(add)
    return parser


def independent_set_parser() -> _Parser:
    description = (
        "Find the most vertices, or the heaviest, of which no two are adjacent or near.\n"
        "For the fewest such vertices that dominate, use hedom-cy --independent."
    )
    parser, add = _searching_parser("hedom-cy independent-set", description)
    _add_answer_options(add)
    return parser


def _add_answer_options(add: Add) -> None:
    add("-v", "--verbose", action="store_true", help="the size and time after each stage")
    add("--json", action="store_true", help="the whole result as one JSON object")
    add("--assign", metavar="FILE", help="write each target's nearest dominator here, as CSV")
    add(
        "--plot", metavar="FILE", help="draw the run, and a map or a small graph (needs matplotlib)"
    )
    add("--coordinates", action="append", metavar="FILE", help=COORDINATES_HELP)


def tradeoff_parser() -> _Parser:
    parser, add = _searching_parser("hedom-cy tradeoff", "What each budget can dominate, as CSV.")
    help = "such as 5,10,20, or FIRST:LAST:STEP"
    parser.add_argument("--budgets", required=True, metavar="LIST", help=help)
    add("--json", action="store_true", help="a list of whole results instead")
    add("--plot", metavar="FILE", help="draw the value against the cost (needs matplotlib)")
    return parser


def classify_parser() -> _Parser:
    description = "Say which vertices are in all, some and none of the minimum sets, as CSV."
    parser, add = _searching_parser("hedom-cy classify", description)
    add("--json", action="store_true", help="a list for each class instead")
    add("--plot", metavar="FILE", help="colour a map or a small graph by class (needs matplotlib)")
    add("--coordinates", action="append", metavar="FILE", help=COORDINATES_HELP)
    return parser


def list_parser() -> _Parser:
    parser, add = _searching_parser("hedom-cy list", "Write every minimum set, as a row of CSV.")
    add("-n", "--count", type=int, metavar="N", help="stop after so many")
    add("--json", action="store_true", help="each as a JSON list on a line instead")
    return parser


def verify_parser() -> _Parser:
    description = "Check an answer: exit 0 if it is valid, 1 if not."
    parser = _Parser("hedom-cy verify", "GRAPH SOLUTION", description)
    parser.add_argument("graph", metavar="GRAPH", help="the graph; - is stdin")
    parser.add_argument("solution", metavar="SOLUTION", help="an answer or JSON result; - is stdin")
    parser.add_argument("-q", "--quiet", action="store_true", help="only the exit status")
    parser.add_argument("-k", type=int, metavar="K", help="it is an answer of k-center")
    parser.add_argument("--independent-set", action="store_true", help="or of independent-set")
    _add_shared_options(parser)
    return parser


COMMANDS = {
    "verify": verify_parser,
    "tradeoff": tradeoff_parser,
    "classify": classify_parser,
    "list": list_parser,
    "k-center": k_center_parser,
    "independent-set": independent_set_parser,
}


def parser_for(argv: list[str]) -> tuple[str, _Parser]:
    """A graph in a file that is named like one of the newer commands is still solved."""
    name = argv[0] if argv and argv[0] in COMMANDS else "solve"
    if name not in ("solve", "verify") and os.path.isfile(name):
        name = name if solve_parser().parse_known_args(argv)[1] else "solve"
    return name, COMMANDS.get(name, solve_parser)()

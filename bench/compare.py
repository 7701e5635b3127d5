"""Solvers side by side."""

import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import mean, median

from bench.cases import Case
from bench.processes import Outcome, hedom, measure, print_header, print_row

NETWORKX = [sys.executable, str(Path(__file__).with_name("networkx_solver.py"))]


def pace_score(size: int, best: int, n: int) -> float:
    """100 at the best known size, falling to 0 at twice that or at all the vertices."""
    ceiling = min(n, 2 * best)
    return 100.0 if size <= best else 100 * (max(0, ceiling - size) / max(1, ceiling - best)) ** 2


def _outcomes(case: Case, args: Namespace) -> dict[str, Outcome]:
    limit = ["-t", args.time_limit] if args.time_limit else []
    outcomes = {}
    for name in filter(None, args.solvers.split(",")):
        if name != "networkx":
            outcomes[name] = hedom(case, "--algorithm", name, *limit)
        elif case.is_graph:
            outcomes[name] = measure(name, NETWORKX, case)
    for name, command in args.peer.items():
        outcomes[name] = measure(name, command, case, term_after=args.time_limit or 10)
    return outcomes


def run(cases: Iterable[Case], args: Namespace) -> None:
    print_header("graph", "solver", "size", "bound", "best known", "peer", "score", "seconds", "MB")
    runs: dict[str, list[tuple[float, Outcome]]] = defaultdict(list)
    for case in cases:
        outcomes = _outcomes(case, args)
        known = int(case.reference["best_known"]) if case.reference.get("best_known") else None
        best = min([known or case.n, *(outcome.size for outcome in outcomes.values())])
        for name, outcome in outcomes.items():
            score = pace_score(outcome.size, best, case.n)
            runs[name].append((score, outcome))
            sizes = outcome.size, outcome.result.get("lower_bound") or None, known
            usage = outcome.seconds, round(outcome.megabytes)
            print_row(case.name, name, *sizes, case.peer_size(args.time_limit), score, *usage)
    print()
    print_header("solver", "graphs", "score", "at best", "proven", "median s", "longest s")
    for name, scored in runs.items():
        scores, seconds = [score for score, _ in scored], [o.seconds for _, o in scored]
        n_proven = sum(o.result.get("optimal", False) for _, o in scored)
        counts = scores.count(100), n_proven
        print_row(name, len(scored), mean(scores), *counts, median(seconds), max(seconds))


def threads(cases: Iterable[Case], args: Namespace) -> None:
    print_header("graph", "1 thread, 5 s", "1 thread, 9 s", "2 threads, 5 s")
    for case in cases:
        sizes = [
            [
                hedom(case, "--threads", n, "-t", t, "--seed", seed).size
                for seed in range(args.seeds)
            ]
            for n, t in ((1, 5), (1, 9), (2, 5))
        ]
        print_row(case.name, *(f"{mean(runs):,.1f}" for runs in sizes))

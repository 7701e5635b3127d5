"""Solvers side by side."""

import sys
from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from bench.cases import Case
from bench.processes import Outcome, hedom, measure, print_header, print_row

NETWORKX = [sys.executable, str(Path(__file__).with_name("networkx_solver.py"))]


def pace_score(size: float, best: float, everything: float) -> float:
    """100 at the best known size, falling to 0 at twice that or at all the vertices."""
    ceiling = min(everything, 2 * best)
    return 100.0 if size <= best else 100 * (max(0, ceiling - size) / max(1, ceiling - best)) ** 2


def _outcomes(case: Case, seed: int, args: Namespace) -> dict[str, Outcome]:
    limit = ["-t", args.time_limit] if args.time_limit else []
    outcomes = {}
    for name in filter(None, args.solvers.split(",")):
        if name != "networkx":
            outcomes[name] = hedom(
                case, "--algorithm", name, "--seed", seed, "--threads", args.threads, *limit
            )
        elif case.is_graph and not case.options:
            outcomes[name] = measure(name, NETWORKX, case)
    for name, command in args.peer.items():
        outcomes[name] = measure(name, command, case, term_after=args.time_limit or 10)
    return outcomes


class _Scored(NamedTuple):
    outcome: Outcome
    score: float
    excess: float  # over the best, in percent
    trails_a_peer: bool


def run(cases: Iterable[Case], args: Namespace) -> None:
    print_header("graph", "solver", "size", "bound", "best known", "peer", "score", "seconds", "MB")
    runs: dict[str, list[_Scored]] = defaultdict(list)
    for case, seed in ((case, seed) for case in cases for seed in range(args.seeds)):
        outcomes, peer = _outcomes(case, seed, args), case.peer_size(args.time_limit)
        known = int(case.reference["best_known"]) if case.reference.get("best_known") else None
        everything = case.n if case.costs is None else case.costs.sum()
        best = min([known or everything, *(outcome.size for outcome in outcomes.values())])
        for name, outcome in outcomes.items():
            score = pace_score(outcome.size, best, everything)
            excess, trails = 100 * (outcome.size / best - 1), outcome.size > (peer or everything)
            runs[name].append(_Scored(outcome, score, excess, trails))
            sizes = outcome.size, outcome.result.get("lower_bound") or None, known, peer
            print_row(case.name, name, *sizes, score, outcome.seconds, round(outcome.megabytes))
    print()
    counted = "at best", "behind a peer", "proven"
    print_header("solver", "runs", "score", "% above best", *counted, "median s", "longest s")
    for name, scored in runs.items():
        outcomes, scores, excesses, trailing = zip(*scored, strict=True)
        seconds = [outcome.seconds for outcome in outcomes]
        n_proven = sum(outcome.result.get("optimal", False) for outcome in outcomes)
        means, counts = (mean(scores), mean(excesses)), (scores.count(100), sum(trailing), n_proven)
        print_row(name, len(scored), *means, *counts, median(seconds), max(seconds))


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

"""The suite: each contest at two sizes, with a process of its own for its memory."""

import multiprocessing
import time
from argparse import Namespace
from collections.abc import Iterable
from itertools import product
from typing import Any

from bench.cases import BadAnswerError
from bench.processes import peak_megabytes, print_header, print_row
from bench.shapes.places import KINDS, SHAPES, Places
from bench.shapes.questions import CONTESTS, lead

N_PLACES, GROWTH = 3000, 10
# The obvious method has no time limit, so it may be ahead by this share.
MOST_LAG = 0.01


def _measured(name: str, shape: str, kind: str, n: int, seconds: float) -> list[float] | None:
    """Return the lead, the seconds, those to the first answer, and the megabytes."""
    if (contest := CONTESTS[name](Places(shape, kind, n))) is None:
        return None
    began = time.perf_counter()
    result = contest.ask(time_limit=seconds)
    figures = [time.perf_counter() - began, result.history[0]["elapsed"], peak_megabytes()]
    return [lead(contest, result), *figures]


def run(_: Iterable[Any], args: Namespace) -> None:
    """A table grows tenfold in its entries, and all else in its places."""
    print_header(
        "question", "shape", "distances", "% ahead", "at ten times", "seconds", "MB", "first answer"
    )
    n, behind = max(100, int(N_PLACES * args.size)), []
    for case in product(CONTESTS, SHAPES, KINDS):
        if args.only not in " ".join(case):
            continue
        sizes = (int(n / GROWTH**0.5), n) if case[2] == "table" else (n, GROWTH * n)
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            small, large = (pool.apply(_measured, (*case, one, args.time_limit)) for one in sizes)
        if small and large:
            seconds, growth = max(small[1], large[1]), f"{small[2]:.2f} to {large[2]:.2f} s"
            print_row(*case, 100 * small[0], 100 * large[0], seconds, round(large[3]), growth)
            behind += [" ".join(case)] * bool(min(small[0], large[0]) < -MOST_LAG)
    if behind:
        raise BadAnswerError(f"behind the obvious method: {', '.join(behind)}")

"""Seeded instances, and ways into the core and the command."""

import random
import subprocess
import sys
from pathlib import Path

import numpy as np
from hypothesis import strategies as st

from hedom_cy._core.instance import Instance
from hedom_cy._core.types import Rows

from .reference import dominated_by

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "tests" / "inputs"
COMMAND = [sys.executable, "-m", "hedom_cy"]


def command(*args, stdin=b"", **options):
    return subprocess.run(
        [*COMMAND, *map(str, args)], input=stdin, capture_output=True, timeout=120, **options
    )


def pace_text(n, edges):
    return (f"p ds {n} {len(edges)}\n" + "".join(f"{u + 1} {v + 1}\n" for u, v in edges)).encode()


def pace_answer(output):
    size, *vertices = map(int, output.split())
    assert size == len(vertices) == len(set(vertices))
    return [v - 1 for v in vertices]


def random_edges(n, m, seed):
    return np.random.default_rng(seed).integers(n, size=(m, 2)).tolist()


def rows_of(lists):
    return Rows(
        np.cumsum([0, *map(len, lists)], dtype=np.int64),
        np.array([x for row in lists for x in sorted(row)], np.int32),
    )


def lists_of(rows):
    return [rows.items[a:b].tolist() for a, b in zip(rows.start, rows.start[1:], strict=False)]


def instance_of(n, sets, costs=None):
    covers = [[] for _ in range(n)]
    for t, members in enumerate(sets):
        for c in members:
            covers[c].append(t)
    return Instance(rows_of(covers), rows_of(sets), costs and np.array(costs, float))


def flags(n, ids=()):
    chosen = np.zeros(n, np.uint8)
    chosen[list(ids)] = 1
    return chosen


def ids(chosen):
    return np.flatnonzero(chosen).tolist()


def random_cover(n, sets, rng):
    return flags(n, {rng.choice(sorted(s)) for s in sets})


def small_instance(seed, weighted):
    """Candidates, sets and costs. Pairs are common, and twins are planted, so all rules fire."""
    rng = random.Random(seed)
    n = rng.randint(5, 14)
    sizes = rng.choice([[2], [2], [2, 2, 3], [2, 3, 4], [3], [1, 2, 2, 2, 3, 3, 5]])
    twins = rng.random() < 0.25
    free = range(n - 2 * twins)
    sets = [
        set(rng.sample(free, min(len(free), rng.choice(sizes))))
        for _ in range(rng.randint(n // 2, 5 * n // 2))
    ]
    if twins:
        sets += [{u, v} for u in rng.sample(free, 3) for v in (n - 1, n - 2)]
    prices = rng.choice([[1, 1, 1, 2], [2, 2, 2, 2, 1], [1, 2, 3, 5, 9], [0.25, 1.5, 1.5, 2.75]])
    return n, sets, [rng.choice(prices) for _ in range(n)] if weighted else None


@st.composite
def graphs(draw, most_vertices=14):
    n = draw(st.integers(1, most_vertices))
    vertex = st.integers(0, n - 1)
    return n, draw(st.lists(st.tuples(vertex, vertex), max_size=3 * n))


def random_options(rng, n, prices, radii):
    choices = {
        "weight": [rng.choice(prices) for _ in range(n)],
        "directed": True,
        "radius": rng.choice(radii),
        "total": True,
        "required": rng.sample(range(n), n // 5),
        "forbidden": rng.sample(range(n), n // 5),
        "targets": rng.sample(range(n), rng.randint(0, n)),
    }
    return {name: value for name, value in choices.items() if rng.random() < 0.35}


def as_sets(n, edges, options):
    """The problem as sets to hit, by plain Python."""
    shape = {name: options[name] for name in ("directed", "radius", "total") if name in options}
    balls = dominated_by(n, edges, **shape)
    sets = [{u for u in range(n) if v in balls[u]} for v in options.get("targets", range(n))]
    sets += [{v} for v in options.get("required", ())]
    return [s - set(options.get("forbidden", ())) for s in sets]

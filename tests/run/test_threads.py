"""Many threads may ask about one `Graph` at once, with the GIL or without it."""

import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from hedom_cy import Graph, classify, k_center, k_median, maximum_independent_set, solve
from tests.helpers import random_edges

QUESTIONS = [
    partial(solve, distance=0.2),
    partial(solve, distance=0.2, budget=5, threads=2),
    partial(solve, distance=0.2, demand=2, best_effort=True),
    partial(solve, distance=0.2, capacity=12),
    partial(maximum_independent_set, distance=0.2),
    partial(k_center, k=9),
    partial(k_median, k=9, threads=2),
    partial(classify, distance=0.2),
]


def make(kind):
    rng = np.random.default_rng(0)
    if kind == "points":
        return Graph.from_points(rng.random((400, 2)))
    if kind == "table":
        return Graph.from_distances(rng.random((150, 150)) + 0.19, mutual=True)
    edges = np.array([*random_edges(400, 600, 0), *((v, v + 1) for v in range(399))])
    return Graph.from_edges(np.column_stack([edges, rng.random(len(edges)) / 4]), 400)


def outcome(graph, question):
    found = question(graph, work_limit=3e6)
    return (found.vertices, found.bound) if hasattr(found, "bound") else found.always


@pytest.mark.parametrize("kind", ["points", "table", "lengths"])
def test_threads_that_share_a_new_graph_get_the_answers_of_one(kind):
    expected = [outcome(make(kind), question) for question in QUESTIONS]
    with ThreadPoolExecutor(len(QUESTIONS)) as pool:
        for _ in range(3):
            assert list(pool.map(partial(outcome, make(kind)), QUESTIONS)) == expected


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this build has a GIL")
def test_no_module_turns_the_gil_back_on():
    code = (
        "import importlib, pkgutil, sys, hedom_cy\n"
        "for one in pkgutil.walk_packages(hedom_cy.__path__, 'hedom_cy.'):\n"
        "    if not one.name.endswith(('__main__', 'highs_model')):\n"
        "        importlib.import_module(one.name)\n"
        "sys.exit(sys._is_gil_enabled())"
    )
    subprocess.run([sys.executable, "-c", code], check=True)

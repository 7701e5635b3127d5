"""The benchmark runs, and its checker can fail."""

import os
import shlex
import subprocess
import sys

import pytest

from .helpers import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the benchmark needs a POSIX system")


def bench(*args):
    command = [sys.executable, "-m", "bench", "--only", "road", "--size", "0.001", "-t", "1", *args]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def peer(code):
    return ["--solvers", "", "--peer", "mine=" + shlex.join([sys.executable, "-c", code])]


def test_solvers_side_by_side():
    rows = [line.split(" | ") for line in bench("--solvers", "auto,networkx").stdout.splitlines()]
    sizes = {row[1]: int(row[2]) for row in rows if row[0] == "| road"}
    assert 0 < sizes["auto"] < sizes["networkx"]


def test_a_peers_answer_is_checked():
    assert "| mine | 250 |" in bench(*peer("print(250, *range(1, 251), sep='\\n')")).stdout
    done = bench(*peer("print(1, 1, sep='\\n')"))
    assert done.returncode == 1 and "INVALID" in done.stderr


@pytest.mark.parametrize("suite", ["weighted", "exact"])
def test_highs_agrees_on_a_small_graph(suite):
    cells = bench(suite, "-t", "30").stdout.splitlines()[-1].strip("| ").split(" | ")
    proven = [cell for cell in cells if cell.endswith("(proven)")]
    assert len(proven) == 2 and proven[0] == proven[1]

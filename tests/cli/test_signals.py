"""Signals sent to a real process. How fast it answers is for the benchmark to say."""

import json
import os
import random
import signal
import subprocess
import time

import pytest

from tests.helpers import COMMAND, pace_text, random_edges
from tests.reference import dominates

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

N = 20_000
EDGES = random_edges(N, 4 * N, seed=0)
TEXT = pace_text(N, EDGES)
MODES = [
    [],
    ["--threads", "2"],
    ["--exact"],
    *(["--algorithm", name] for name in ("hedom5", "greedy-ln", "annealing")),
]


def start_reading(*args):
    """A process that has caught its signals: it has taken in more than a pipe holds."""
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    process = subprocess.Popen([*COMMAND, "-t", "inf", "--json", *args], **pipes)
    process.stdin.write(TEXT[:-100])
    process.stdin.flush()
    return process


def valid_result(process, rest=None):
    try:
        output, errors = process.communicate(rest, timeout=60)
    finally:
        process.kill()
    assert process.returncode == 0 and b"Traceback" not in errors
    result = json.loads(output)
    assert dominates(N, EDGES, [v - 1 for v in result["vertices"]])
    assert "patch" not in [stage["name"] for stage in result["stages"]]
    return result


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_while_reading_gets_a_greedy_answer(number):
    process = start_reading()
    process.send_signal(number)
    result = valid_result(process, TEXT[-100:])
    assert result["stop_reason"] == "signal"
    assert "search" not in [stage["name"] for stage in result["stages"]]


@pytest.mark.parametrize("seed", range(int(os.environ.get("HEDOM_SIGNAL_RUNS", "12"))))
def test_a_signal_at_a_random_moment(seed):
    process = start_reading(*MODES[seed % len(MODES)])
    process.stdin.write(TEXT[-100:])
    process.stdin.close()
    process.stdin = None
    time.sleep(random.Random(seed).random() ** 3 * 2)
    process.send_signal(signal.SIGTERM)
    assert valid_result(process)["stop_reason"] in ("signal", "finished")


def test_a_second_ctrl_c_aborts():
    with start_reading() as process:
        while process.poll() is None:
            process.send_signal(signal.SIGINT)
            time.sleep(0.1)
        assert (process.returncode, process.stdout.read(), process.stderr.read()) == (130, b"", b"")


def test_ctrl_c_on_a_pipeline_saves_the_answer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with start_reading() as process:
        process.send_signal(signal.SIGINT)
        process.stdout.close()  # as `tee` does, which gets the signal too
        process.stdin.write(TEXT[-100:])
        process.stdin.close()
        [line] = process.stderr.read().decode().splitlines()
    [saved] = tmp_path.iterdir()
    assert process.returncode == 2 and line.endswith(f"the answer is saved in {saved}")
    assert dominates(N, EDGES, [v - 1 for v in json.loads(saved.read_text())["vertices"]])

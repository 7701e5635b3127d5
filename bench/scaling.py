"""Large inputs, and the times within which things must happen."""

import signal
import subprocess
import threading
import time
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

import hedom_cy
from bench.cases import BadAnswerError, Case, generated_case
from bench.processes import HEDOM, hedom, print_header, print_row

MOMENTS = (0.3, 0.6, 0.9, 1.2, 1.6, 2, 3, 5)
REFUSED = {
    "two billion vertices": b"p ds 2000000000 1\n1 2\n",
    "10^12 edges": b"p ds 5 1000000000000\n1 2\n",
    "a cut archive": b"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03\x2b\x50",
    "a picture": b"\x89PNG\r\n\x1a\n" + bytes(1000),
    "an empty file": b"",
}


def scale(_: Iterable[Case], args: Namespace) -> None:
    print_header("vertices", "algorithm", "size", "seconds", "MB")
    for millions in (1, 10):
        case = generated_case("erdos-renyi", int(millions * 1e6 * args.size), args.scratch)
        for algorithm, limit in (("hedom5", "inf"), ("auto", 6 * millions * args.size)):
            outcome = hedom(case, "--algorithm", algorithm, "-t", limit)
            print_row(case.n, algorithm, outcome.size, outcome.seconds, round(outcome.megabytes))


def _reading_speed(path: Path) -> float:
    seconds = []
    for _ in range(5):
        began = time.perf_counter()
        hedom_cy.read_graph(path)
        seconds.append(time.perf_counter() - began)
    return path.stat().st_size / 1e6 / min(seconds)


def _interrupt_delay(graph: hedom_cy.Graph, moment: float) -> float:
    timer = threading.Timer(moment, signal.raise_signal, [signal.SIGINT])
    began = time.perf_counter()
    try:
        timer.start()
        hedom_cy.solve(graph, time_limit=float("inf"))
        timer.cancel()
    except KeyboardInterrupt:
        return time.perf_counter() - began - moment
    return 0.0


def _refusal_time(data: bytes) -> float:
    began = time.perf_counter()
    capped = ["sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh", *HEDOM]
    done = subprocess.run(capped, input=data, capture_output=True)
    if done.returncode != 2 or done.stderr.count(b"\n") != 1:
        raise BadAnswerError(f"not refused in one line: {done.stderr.decode()}")
    return time.perf_counter() - began


def latency(cases: Iterable[Case], args: Namespace) -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    print_header("graph", "PACE MB/s", "edge list MB/s", "SIGTERM, worst s", "Ctrl-C, worst s")
    for case in cases:
        edge_list = args.scratch / "edges"
        edge_list.write_bytes(case.path.read_bytes().partition(b"p ds")[2].partition(b"\n")[2])
        speeds = (round(_reading_speed(path)) for path in (case.path, edge_list))
        terms = [hedom(case, "-t", "inf", term_after=t).seconds - t for t in MOMENTS]
        interrupts = [_interrupt_delay(hedom_cy.read_graph(case.path), t / 2) for t in MOMENTS]
        print_row(case.name, *speeds, max(terms), max(interrupts))
    print()
    print_header("refused under a 2 GB cap", "seconds")
    for name, data in REFUSED.items():
        print_row(name, _refusal_time(data))

"""Run a solver as a whole process, and measure it. Needs a POSIX system."""

import json
import subprocess
import sys
from dataclasses import dataclass, field
from typing import Any

from bench.cases import BadAnswerError, Case

HEDOM = [sys.executable, "-m", "hedom_cy"]
# A child's peak memory starts from its parent's, so the solver is started by this small process.
LAUNCHER = """
import os, signal, sys, time
term_after, command = float(sys.argv[1]), sys.argv[2:]
began = time.perf_counter()
pid = os.posix_spawnp(command[0], command, os.environ)
def stop(*_):
    os.kill(pid, signal.SIGTERM)
    signal.signal(signal.SIGALRM, lambda *_: os.kill(pid, signal.SIGKILL))
    signal.alarm(60)
signal.signal(signal.SIGALRM, stop)
signal.setitimer(signal.ITIMER_REAL, term_after)
_, status, usage = os.wait4(pid, 0)
signal.signal(signal.SIGALRM, signal.SIG_IGN)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print("\\n", time.perf_counter() - began, peak / 1e6, file=sys.stderr)
sys.exit(os.waitstatus_to_exitcode(status))
"""


@dataclass
class Outcome:
    size: float  # or the cost, where the case has costs
    seconds: float
    megabytes: float
    result: dict[str, Any] = field(default_factory=dict)


def measure(name: str, command: list[str], case: Case, term_after: float = 0) -> Outcome:
    """Feed the instance to standard input, send SIGTERM if asked, and check the answer."""
    with open(case.path, "rb") as instance:
        launcher = [sys.executable, "-S", "-c", LAUNCHER, str(term_after)]
        done = subprocess.run([*launcher, *command], stdin=instance, capture_output=True)
    if done.returncode:
        raise BadAnswerError(f"{name} failed on {case.name}: {done.stderr.decode()[-300:]}")
    seconds, megabytes = map(float, done.stderr.split()[-2:])
    result = json.loads(done.stdout) if done.stdout.startswith(b"{") else {}
    if result:
        size, vertices = result["size"], result["vertices"]
    else:
        lines = [line for line in done.stdout.splitlines() if line.strip() and line[:1] != b"c"]
        size, *vertices = list(map(int, lines)) or [-1]
    if size != len(vertices):
        raise BadAnswerError(f"{name} miscounted its answer on {case.name}")
    case.check(vertices, name)
    return Outcome(case.cost(vertices), seconds, megabytes, result)


def hedom(case: Case, *options: object, term_after: float = 0) -> Outcome:
    return measure(
        "hedom_cy", [*HEDOM, "--json", *case.options, *map(str, options)], case, term_after
    )


def peak_megabytes() -> float:
    import resource  # the audit, which runs on Windows too, imports this module

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def print_header(*names: str) -> None:
    print_row(*names)
    print("|---" * len(names) + "|")


def print_row(*cells: object) -> None:
    shown = (
        ""
        if c is None
        else f"{c:,.2f}"
        if isinstance(c, float)
        else f"{c:,}"
        if type(c) is int
        else c
        for c in cells
    )
    print("|", " | ".join(map(str, shown)), "|", flush=True)

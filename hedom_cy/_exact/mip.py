"""Hand the unproven components to HiGHS, smallest first."""

import math
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._kernel.ledger import Ledger, Piece

POLL_SECONDS = 0.02
# HiGHS overruns its own limit a little. An early stop gets its bound back for the search to meet.
SHARE_OF_TIME_LEFT = 0.88
# What one node of its tree is counted as, for each entry, under a work limit.
STEPS_PER_NODE_ENTRY = 100
# Its default mip_feasibility_tolerance: a bound that it reports is lowered by this much.
TOLERANCE = 1e-6
# Whole costs above this are scaled down like fractional ones: its tolerances are absolute.
LARGEST_PLAIN_COST = 1e6
LARGEST_INT = 2**31 - 1


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(Path(__file__).with_name("highs_worker.py"))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            start_new_session=True,  # Ctrl-C is for the parent to answer
        )
        self._thread: threading.Thread | None = None

    def ask(self, request: dict[str, Any], budget: Budget) -> dict[str, Any] | None:
        """The reply; or None if the budget ended first, or the worker died."""
        replies = []

        def exchange() -> None:
            assert self._process.stdin and self._process.stdout
            with suppress(OSError, EOFError, pickle.UnpicklingError):
                pickle.dump(request, self._process.stdin)
                self._process.stdin.flush()
                replies.append(pickle.load(self._process.stdout))

        self._thread = threading.Thread(target=exchange, daemon=True)
        self._thread.start()
        while self._thread.is_alive() and not budget.exhausted():
            self._thread.join(POLL_SECONDS)
        return replies[0] if replies else None

    def close(self) -> None:
        self._process.kill()
        if self._thread is not None:
            self._thread.join()
        with suppress(OSError), self._process:
            pass  # leaving the block closes the pipes and waits


def _solve_piece(worker: _Worker, ledger: Ledger, piece: Piece, budget: Budget) -> bool:
    instance = piece.instance
    costs = np.ones(instance.n_candidates) if instance.costs is None else instance.costs
    plain = instance.whole_costs and costs.max() <= LARGEST_PLAIN_COST
    unit = 1.0 if plain else costs.max() / LARGEST_PLAIN_COST
    node_steps = STEPS_PER_NODE_ENTRY * instance.n_entries
    request = {
        "costs": costs / unit,
        "n_targets": instance.n_targets,
        "start": instance.covers.start.astype(np.int32),
        "items": instance.covers.items,
        "cover": ledger.cover_of(piece),
        "options": {
            "threads": 1,
            "time_limit": SHARE_OF_TIME_LEFT * budget.seconds_left(),
            "mip_max_nodes": math.ceil(min(LARGEST_INT, budget.steps_left() / node_steps)),
        },
    }
    reply = worker.ask(request, budget) if instance.n_entries <= LARGEST_INT else None
    if reply is None:
        return False
    budget.charge(max(1, reply["nodes"]) * node_steps)
    cover = reply["cover"].astype(np.uint8)
    if not instance.covered(cover, budget).all():
        return False
    ledger.offer(piece, cover)
    # With costs too far apart, the small ones vanish inside the tolerance and nothing is proven.
    if reply["optimal"] and costs.min() / unit > 10 * TOLERANCE:
        ledger.mark_proven(piece.components)
        return True
    slack = TOLERANCE * (instance.n_candidates + abs(reply["bound"]))
    ledger.raise_bounds(piece, np.array([unit * (reply["bound"] - slack)]))
    return ledger.is_proven(piece)


def prove_with_highs(ledger: Ledger, budget: Budget, on_progress: Callable[[], None]) -> None:
    """Go on until a component is not proven: the later ones are larger still."""
    worker = _Worker()
    try:
        for component in ledger.unproven().reshape(-1, 1):
            proven = _solve_piece(worker, ledger, Piece(ledger, component, budget), budget)
            on_progress()
            if not proven or budget.exhausted():
                break
    finally:
        worker.close()

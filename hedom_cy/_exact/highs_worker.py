"""A script that solves covering instances with HiGHS, one pickled request after another.

It runs in a process of its own: HiGHS looks for an interrupt only now and then, and keeps one
scheduler for each process, while a process can be ended at once and shares nothing.
"""

import os
import pickle
import queue
import sys
import threading
from typing import Any

import highspy
import numpy as np


def _solve(request: dict[str, Any]) -> dict[str, Any]:
    n, m = len(request["costs"]), request["n_targets"]
    model = highspy.HighsLp()
    model.num_col_, model.num_row_ = n, m
    model.col_cost_ = request["costs"]
    model.col_lower_, model.col_upper_ = np.zeros(n), np.ones(n)
    model.row_lower_, model.row_upper_ = np.ones(m), np.full(m, highspy.kHighsInf)
    model.integrality_ = [highspy.HighsVarType.kInteger] * n
    model.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    model.a_matrix_.start_, model.a_matrix_.index_ = request["start"], request["items"]
    model.a_matrix_.value_ = np.ones(len(request["items"]))
    solver = highspy.Highs()
    # By default HiGHS calls a gap of 0.01% optimal.
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, **request["options"]}
    for name, value in options.items():
        if solver.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise ValueError(f"HiGHS refused the option {name}")
    solver.passModel(model)
    start = highspy.HighsSolution()
    start.col_value = request["cover"].astype(float)
    solver.setSolution(start)
    solver.run()
    statuses = highspy.HighsModelStatus
    status = solver.getModelStatus()
    info = solver.getInfo()
    trusted = status in (statuses.kOptimal, statuses.kTimeLimit, statuses.kSolutionLimit)
    solution = solver.getSolution()
    return {
        "optimal": status == statuses.kOptimal,
        "bound": info.mip_dual_bound if trusted else 0.0,
        "nodes": max(0, info.mip_node_count),
        "cover": np.array(solution.col_value) > 0.5 if solution.value_valid else request["cover"],
    }


def _listen(requests: "queue.Queue[dict[str, Any]]") -> None:
    """End the process as soon as the parent is gone, even in the middle of a solve."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the library prints stays out of the replies
    requests: queue.Queue[dict[str, Any]] = queue.Queue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        pickle.dump(_solve(requests.get()), replies)
        replies.flush()


if __name__ == "__main__":
    _serve()

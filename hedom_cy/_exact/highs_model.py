"""One request to HiGHS. Run as a script, it serves pickled requests, one after another.

HiGHS looks for an interrupt only now and then, and keeps one scheduler for each process, while a
process can be ended at once and shares nothing. So this file imports nothing of the package.
"""

import os
import pickle
import queue
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np


def solve(request: dict[str, Any], is_cancelled: Callable[[], bool] = bool) -> dict[str, Any]:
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
    n_checks = 0

    def check(event: Any) -> None:
        nonlocal n_checks
        n_checks += 1
        if n_checks > request["most_checks"] or is_cancelled():
            event.interrupt()

    solver.cbMipInterrupt.subscribe(check)
    solver.passModel(model)
    start = highspy.HighsSolution()
    start.col_value = request["cover"].astype(float)
    solver.setSolution(start)
    solver.run()
    status, statuses = solver.getModelStatus(), highspy.HighsModelStatus
    if status not in (statuses.kOptimal, statuses.kTimeLimit, statuses.kInterrupt):
        raise RuntimeError(f"it ended with the status {solver.modelStatusToString(status)}")
    solution = solver.getSolution()
    return {
        "bound": solver.getInfo().mip_dual_bound,
        "n_checks": n_checks,
        "cover": np.array(solution.col_value) > 0.5 if solution.value_valid else request["cover"],
    }


def _listen(requests: "queue.Queue[dict[str, Any]]") -> None:
    """End the process as soon as the parent is gone, even in the middle of a solve."""
    try:
        # Not sys.stdin, whose lock would turn an exception in the solve into a fatal error.
        with open(0, "rb") as stream:
            while True:
                requests.put(pickle.load(stream))
    finally:
        os._exit(0)


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the library prints stays out of the replies
    requests: queue.Queue[dict[str, Any]] = queue.Queue()
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    while True:
        pickle.dump(solve(requests.get()), replies)
        replies.flush()


if __name__ == "__main__":
    _serve()

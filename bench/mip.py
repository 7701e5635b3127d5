"""hedom_cy beside HiGHS, which gets the whole graph, one thread and the same time."""

from argparse import Namespace
from collections.abc import Iterable

import highspy
import numpy as np
from numpy.typing import NDArray

from bench.cases import Case
from bench.processes import hedom, print_header, print_row

FAMILIES = ("road", "small-world", "scale-free", "grid", "erdos-renyi", "geometric")
SHAPES = {"weighted": dict.fromkeys(FAMILIES, 20_000), "exact": dict.fromkeys(FAMILIES, 300)}


def highs(case: Case, costs: NDArray[np.float64], seconds: float) -> tuple[float | None, bool]:
    """The cost of its answer, if it has one, and whether that is proven."""
    solver, matrix, n = highspy.Highs(), case.matrix, case.n
    options = {"output_flag": False, "threads": 1, "time_limit": float(seconds), "mip_rel_gap": 0.0}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    everyone, m = np.arange(n), matrix.shape[0]
    solver.addVars(n, np.zeros(n), np.ones(n))
    solver.changeColsCost(n, everyone, costs)
    solver.changeColsIntegrality(n, everyone, np.ones(n, np.uint8))
    entries = matrix.nnz, matrix.indptr, matrix.indices, np.ones(matrix.nnz)
    solver.addRows(m, np.ones(m), np.full(m, highspy.kHighsInf), *entries)
    solver.run()
    if not solver.getSolution().value_valid:
        return None, False
    chosen = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5)
    case.check((chosen + 1).tolist(), "HiGHS")
    return float(costs[chosen].sum()), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _shown(cost: float | None, proven: bool) -> str:
    return "none" if cost is None else f"{cost:,.2f}".removesuffix(".00") + " (proven)" * proven


def weighted(cases: Iterable[Case], args: Namespace) -> None:
    print_header("graph", "costs", "auto", "HiGHS")
    for case in cases:
        rng, path = np.random.default_rng(0), args.scratch / "weights"
        kinds = {
            "1 to 100": rng.integers(1, 101, case.n) * 1.0,
            "1.0 to 2.0": 1 + rng.random(case.n),
        }
        for kind, costs in kinds.items():
            np.savetxt(path, costs, fmt="%.17g")
            result = hedom(case, "--weights", path, "-t", args.time_limit).result
            ours = costs[np.array(result["vertices"]) - 1].sum(), result["optimal"]
            print_row(case.name, kind, _shown(*ours), _shown(*highs(case, costs, args.time_limit)))


def exact(cases: Iterable[Case], args: Namespace) -> None:
    print_header("graph", "--exact", "bound", "seconds", "HiGHS")
    for case in cases:
        ours = hedom(case, "--exact", "-t", args.time_limit)
        theirs = highs(case, np.ones(case.n), args.time_limit)
        answer = _shown(ours.size, ours.result["optimal"])
        print_row(case.name, answer, ours.result["lower_bound"], ours.seconds, _shown(*theirs))

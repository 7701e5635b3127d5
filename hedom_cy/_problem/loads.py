"""The final check of an assignment under capacities. It uses nothing of the search."""

import math

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._core.sums import SUMMING_ERROR
from hedom_cy._core.types import Ids, Mask, Reals, ids_in
from hedom_cy._errors import quote
from hedom_cy._problem.check import rule_fault
from hedom_cy._problem.problem import Problem


def _overload(problem: Problem, sites: Ids) -> str | None:
    """A site that is nearly full has its loads added up again, with one rounding."""
    served, most = ids_in(sites >= 0), problem.most_loads()
    totals = np.bincount(sites[served], problem.loads[served], len(most))
    is_close = totals > most * (1 - SUMMING_ERROR)
    if not problem.has_exact_loads and is_close.any():
        served = served[is_close[sites[served]]]
        served = served[np.argsort(sites[served], kind="stable")]
        loads, ends = problem.loads[served].tolist(), np.cumsum(np.bincount(sites[served]))
        ends = ends[is_close[: len(ends)]].tolist()
        totals[is_close] = [math.fsum(loads[a:b]) for a, b in zip([0, *ends], ends, strict=False)]
    if not (is_over := totals > most).any():
        return None
    site = is_over.argmax()
    return (
        f"vertex {problem.first_name(is_over)} serves a load of {totals[site]:,.16g}, "
        f"and its capacity is {problem.capacities[site]:,.16g}"
    )


def pairing_fault(
    problem: Problem, chosen: Mask, sites: Ids, distances: Reals, budget: Budget
) -> str | None:
    """Say why some target cannot go to its site, which is so far away, or return None."""
    is_served, targets = sites >= 0, ids_in(sites >= 0)
    is_far = is_served.copy()
    is_far[targets] = ~problem.reach.admits(sites[targets], targets, distances[targets], budget)
    for wrong, remark in (
        (is_served > problem.wanted, "but is no target"),
        (is_served > np.append(chosen, False)[sites], "which is not chosen"),
        (is_far, "which does not reach it"),
    ):
        if wrong.any():
            site = quote(problem.labels.name_of(int(sites[wrong.argmax()])))
            return f"{problem.target_name(wrong)} is assigned to {site}, {remark}"
    return None


def assignment_fault(
    problem: Problem, chosen: Mask, sites: Ids, distances: Reals, budget: Budget
) -> str | None:
    """Say why this is no valid assignment to the chosen vertices, or return None."""
    fault = rule_fault(problem, chosen) or pairing_fault(problem, chosen, sites, distances, budget)
    if fault:
        return fault
    if not problem.may_leave and (wrong := problem.wanted & (sites < 0)).any():
        return f"{problem.target_name(wrong)} is assigned to no site"
    is_own = problem.distances.is_one_set and chosen & problem.wanted
    if (wrong := is_own & (sites != np.arange(len(sites)))).any():
        return f"{problem.target_name(wrong)} is chosen, and so must serve itself"
    return _overload(problem, sites)

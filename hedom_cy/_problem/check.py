"""Judging a set against the graph itself. Nothing here uses the instance that the search saw."""

from hedom_cy._core.budget import Budget
from hedom_cy._core.types import Mask
from hedom_cy._errors import InfeasibleError, quote
from hedom_cy._problem.problem import Problem
from hedom_cy._problem.reach import SetReach


def _missed(problem: Problem, chosen: Mask, budget: Budget) -> Mask:
    return problem.wanted > problem.reach.dominated(chosen, budget)


def find_fault(problem: Problem, chosen: Mask, budget: Budget) -> str | None:
    """Why this is not a valid answer."""
    if (missing := problem.required > chosen).any():
        return f"vertex {problem.first_name(missing)} is required, but not chosen"
    if (barred := problem.forbidden & chosen).any():
        return f"vertex {problem.first_name(barred)} is chosen, but forbidden"
    if not (missed := _missed(problem, chosen, budget)).any():
        return None
    if isinstance(problem.reach, SetReach):
        return f"{problem.set_name(int(missed.argmax()))} is not hit"
    return f"vertex {problem.first_name(missed)} is not dominated"


def require_feasible(problem: Problem, budget: Budget) -> None:
    if (both := problem.required & problem.forbidden).any():
        name = problem.labels.name_of(int(both.argmax()))
        raise InfeasibleError(f"vertex {quote(name)} is both required and forbidden", name)
    if not problem.forbidden.any() and problem.reach.reaches_all():
        return
    if not (missed := _missed(problem, ~problem.forbidden, budget)).any():
        return
    if isinstance(problem.reach, SetReach):
        raise InfeasibleError(f"nothing can hit {problem.set_name(int(missed.argmax()))}")
    name = problem.labels.name_of(int(missed.argmax()))
    raise InfeasibleError(f"nothing can dominate vertex {quote(name)}", name)

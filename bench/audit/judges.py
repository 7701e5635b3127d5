"""Each judge makes one call of the package, and raises FalseClaimError at anything untrue."""

import warnings
from fractions import Fraction
from typing import Any

from bench.audit.amounts import ROUNDING, as_typed
from bench.audit.covers import HardCover
from bench.audit.questions import SLACK, SmallCase
from hedom_cy import InfeasibleError, InputError, Result, classify, minimum_sets, solve, tradeoff

Case = SmallCase | HardCover
# A reported sum is the nearest double to a sum of nearest doubles.
REPORTING = Fraction(1, 2**51)


class FalseClaimError(AssertionError):
    pass


def require(is_true: bool, claim: str) -> None:
    if not is_true:
        raise FalseClaimError(claim)


def _is_near(reported: Any, exact: Fraction) -> bool:
    return abs(Fraction(reported) - exact) <= REPORTING * exact


def _judge(case: Case, result: Result) -> None:
    chosen = result.vertices
    require(case.is_valid(chosen, SLACK), f"{chosen} is not valid")
    require(_is_near(result.cost, case.cost(chosen)), f"the cost is not {result.cost}")
    require(_is_near(result.covered, case.covered(chosen)), f"it does not cover {result.covered}")
    if case.best_set is None:
        return  # only the slack makes it valid
    best = case.score(case.best_set)
    if case.budget is None:
        bound, meets = Fraction(result.lower_bound), result.lower_bound == result.cost
    else:
        bound, meets = -Fraction(result.covered_bound), result.covered_bound == result.covered
    require((result.gap == 0) == meets and abs(bound) == result.bound, "its fields disagree")
    require(result.optimal == meets, "optimal does not say whether the bound is met")
    scale = best if case.budget is None else case.covered(range(case.n))
    allowed = best + scale * case.rounding
    require(
        not result.optimal or case.score(chosen) <= allowed,
        f"{chosen} is called optimal, but {case.best_set} is better",
    )
    is_whole = best.denominator == 1 and abs(best) < 2**52
    require(
        bound <= allowed + abs(best) * REPORTING * (not is_whole),
        f"the bound {float(bound)} is past {case.best_set}",
    )


def judge_solve(case: Case, **effort: Any) -> Result | None:
    """None if it gives no answer."""
    try:
        result = solve(case.graph, **case.options, **effort)
    except InfeasibleError:
        require(case.best_set is None, "it is called infeasible")
        return None
    except TimeoutError:
        require("independent" in case.options, "it found no answer")
        return None
    _judge(case, result)
    return result


def judge_tradeoff(question: SmallCase, budgets: list[Fraction], **effort: Any) -> list[Result]:
    options = {k: v for k, v in question.options.items() if k != "budget"}
    floor = question.cost(options.get("required", ()))
    budgets = sorted(floor + budget for budget in budgets)
    try:
        results = tradeoff(question.graph, list(map(as_typed, budgets)), **options, **effort)
    except InfeasibleError:
        question.set_budget(budgets[0])
        require(question.best_set is None, "it is called infeasible")
        return []
    for budget, result in zip(budgets, results, strict=True):
        question.set_budget(budget)
        _judge(question, result)
    covered = [result.covered or 0 for result in results]
    require(covered == sorted(covered), "a larger budget dominates less")
    return results


def _is_refused_rightly(case: Case, error: Exception) -> None:
    if isinstance(error, InfeasibleError):
        require(case.best_set is None, "it is called infeasible")
    elif "ties" not in str(error):
        raise error


def judge_classes(case: Case, **effort: Any) -> int:
    """Return how many vertices are undecided."""
    try:
        classes = vars(classify(case.graph, **case.options, **effort))
    except (InfeasibleError, InputError) as error:
        _is_refused_rightly(case, error)
        return case.n * bool(case.best_sets)
    listed = sorted(v for some in classes.values() for v in some)
    require(listed == list(range(case.n)), "the classes do not divide the vertices")
    for name in ("always", "sometimes", "never"):
        for v in classes[name]:
            count = sum(v in one for one in case.best_sets)
            truth = "always" if count == len(case.best_sets) else "sometimes" if count else "never"
            require(name == truth, f"vertex {v} is called {name}, and is {truth}")
    return len(classes["undecided"])


def judge_list(case: Case, **effort: Any) -> bool:
    """Return whether the list is given as complete."""
    listed: list[list[int]] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", ".*may be incomplete")
        try:
            for one in minimum_sets(case.graph, **case.options, **effort):
                listed.append(one)
            is_complete = not caught
        except TimeoutError:
            is_complete = False
        except (InfeasibleError, InputError) as error:
            _is_refused_rightly(case, error)
            return not case.best_sets
    require(len(set(map(tuple, listed))) == len(listed), "a set is listed twice")
    least = case.cost(case.best_set) * (1 + ROUNDING * (bool(caught) and bool(case.rounding)))
    for one in listed:
        require(case.is_valid(one) and case.cost(one) <= least, f"{one} is no minimum set")
    require(not is_complete or len(listed) == len(case.best_sets), "the list is not complete")
    return is_complete

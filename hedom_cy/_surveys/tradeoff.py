"""One problem under many budgets. Each starts from the answer, and the prices, of the one below."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from typing import Any

from hedom_cy._errors import quote
from hedom_cy._graph import Graph
from hedom_cy._problem.terms import Terms
from hedom_cy._result import Result
from hedom_cy._run.driver import Driver, pose
from hedom_cy._run.effort import Effort
from hedom_cy._run.monitor import Monitor


def _unproven(result: Result, reachable: float) -> Result:
    """With no claim that rests on a prover."""
    if result.covered == reachable:
        return result
    reason = "finished" if result.optimal else result.stop_reason
    return replace(result, optimal=False, covered_bound=reachable, stop_reason=reason)


def drive_budgets(
    budgets: Iterable[float],
    graph: Graph,
    terms: Terms,
    effort: Effort,
    initial: Iterable[Any] | None,
    monitor: Monitor,
) -> list[Result]:
    if isinstance(budgets, str | bytes) or not isinstance(budgets, Iterable):
        raise TypeError(f"budgets must be a collection of numbers, not {quote(budgets)}")
    terms.refuse("budget share", "tradeoff takes its own budgets, and no {}")
    budgets = list(budgets)
    for budget in budgets:
        terms._replace(budget=quote(None) if budget is None else budget).check()
    rising, results = sorted(set(budgets)), {}
    if not rising:
        return []
    with closing(monitor):
        problem = pose(graph, terms._replace(budget=rising[0]), effort, monitor)
        driver = Driver(problem, effort, monitor)
        below: Result | None = None
        for done, budget in enumerate(rising):
            problem.terms = problem.terms._replace(budget=budget)
            with monitor.budget.part(1 / (len(rising) - done)) as part:
                result = driver.answer(initial if below is None else below.vertices, part)
            if below is not None and (result.covered or 0) < (below.covered or 0):
                kept = {
                    name: getattr(below, name) for name in ("vertices", "size", "cost", "covered")
                }
                bound = max(result.covered_bound or 0, below.covered or 0)
                result = replace(
                    result, covered_bound=bound, **kept
                )  # sums of fractions can differ
            below = results[budget] = result
    if not monitor.trust.is_intact:
        reachable = problem.worth(driver.goal.residual.reachable)
        results = {budget: _unproven(result, reachable) for budget, result in results.items()}
    return [results[budget] for budget in budgets]

"""Hand the unproven components to HiGHS, smallest first."""

import warnings
from collections.abc import Callable
from contextlib import closing

import numpy as np

from hedom_cy._core.budget import Budget
from hedom_cy._cover.incumbents import Incumbents, Subproblem
from hedom_cy._mip.highs import ask_highs
from hedom_cy._mip.highs_worker import HighsError, Worker, start_worker
from hedom_cy._mip.program import Program


def with_highs(task: Callable[[Worker], None]) -> bool:
    """Return False, with a warning, if HiGHS fails."""
    try:
        with closing(start_worker()) as worker:
            task(worker)
    except HighsError as error:
        warnings.warn(f"HiGHS failed, so its proof is missing: {error}", RuntimeWarning, 2)
        return False
    return True


def prove_with_highs(
    incumbents: Incumbents, budget: Budget, on_progress: Callable[[], None]
) -> bool:
    """Go on until the budget allows no more."""

    def prove(worker: Worker) -> None:
        for component in incumbents.unproven().reshape(-1, 1):
            subproblem = Subproblem(incumbents, component, budget)
            instance, cover = subproblem.instance, incumbents.cover_of(subproblem)
            verdict = ask_highs(
                worker, Program.covering(instance), cover, instance.cost(cover), budget
            )
            if verdict is None:
                break
            if verdict.chosen is None or not instance.covered(verdict.chosen, budget).all():
                raise HighsError("its answer was not a cover")
            incumbents.offer(subproblem, verdict.chosen)
            bound = verdict.bound_under(float(incumbents.costs[component[0]]))
            incumbents.raise_bounds(component, np.array([bound]), "HiGHS")
            on_progress()
            if budget.exhausted() or not incumbents.trust.is_intact:
                break

    return with_highs(prove)
